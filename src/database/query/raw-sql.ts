// Builds the few statements that Prisma cannot: locks, and reads and writes of values that it would get wrong.
import type { Field, Model, Provider } from "../../schema/model.js";
import { type Value, type Values, valueAt } from "../../column-types/value.js";
import type { Connection } from "./connection.js";
import { nextMillisecond } from "./where.js";
import { itemTypeOf } from "../../column-types/column-type.js";
import { toIntegerOrText } from "../../column-types/stored-text.js";
import { hasClassChoice, keepClass } from "./storage-class.js";

/** Builds the parts of one SQL statement, and collects its parameters in the order in which they are added. */
export class RawSql {
  readonly params: unknown[] = [];

  constructor(private readonly connection: Connection) {}

  get provider(): Provider {
    return this.connection.dialect.provider;
  }

  table({ namespace = this.connection.namespace, table }: Model): string {
    return [namespace, table]
      .flatMap((name) => (name === undefined ? [] : this.connection.dialect.quote(name)))
      .join(".");
  }

  columns(fields: readonly Field[]): string {
    return fields.map((field) => this.connection.dialect.quote(field.column)).join(", ");
  }

  param(value: unknown): string {
    return this.connection.dialect.placeholder(this.params.push(value) - 1);
  }

  /** The expression that stores a value in a field's column, in an update or else in an insert. */
  value(field: Field, value: Value = null, isUpdate = true): string {
    if (hasClassChoice(field, value)) {
      return keepClass(
        value as string | Uint8Array,
        field.storageClass!,
        isUpdate ? this.columns([field]) : undefined,
        (each) => this.param(each),
      );
    }
    const { dialect } = this.connection;
    const { sqlType, isDecimal, textCast } = itemTypeOf(field.type);
    const [form] = storedFormsOf(field, value);
    if (typeof form !== "string" || field.storedText) return this.param(form);
    if (sqlType !== undefined) return dialect.fromText(form, sqlType, (each) => this.param(each));
    if (field.dateFormat) return this.param(toIntegerOrText(form));
    if (textCast) return `${this.param(form)}::${textCast}${field.type.item ? "[]" : ""}`;
    return this.param(isDecimal && dialect.provider === "sqlite" ? Number(form) : form);
  }

  /** The condition that finds the rows with these keys. */
  keyIn({ key }: Model, rows: readonly Values[]): string {
    const [only] = key;
    const valuesOf = (field: Field): Value[] => rows.map((row) => valueAt(row, field.name) ?? null);
    if (only && key.length === 1 && !only.type.hasMicroseconds) {
      return this.whereIn(only, valuesOf(only));
    }
    return rows
      .map((row) => `(${key.map((field) => this.whereEquals(field, valueAt(row, field.name) ?? null)).join(" AND ")})`)
      .join(" OR ");
  }

  private whereEquals(field: Field, value: Value): string {
    const start = field.type.toParameter(value);
    const [column, end] = [this.columns([field]), nextMillisecond(field, start)];
    return end ? `${column} >= ${this.param(start)} AND ${column} < ${this.param(end)}` : this.whereIn(field, [value]);
  }

  private whereIn(field: Field, values: readonly Value[]): string {
    const params = values.flatMap((value) => storedFormsOf(field, value)).map((each) => this.param(each));
    return `${this.columns([field])} IN (${params.join(", ")})`;
  }
}

/** Every form in which the database may store a value, with the column's own format first. */
function storedFormsOf({ type, storedText, dateFormat = storedText }: Field, value: Value): unknown[] {
  if (value === null) return [null];
  if (dateFormat) return dateFormat.listVariants?.(value) ?? [dateFormat.write(value)];
  return [type.toParameter(value)];
}
