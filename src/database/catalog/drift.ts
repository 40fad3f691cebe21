import type { Field, Model, Provider } from "../../schema/model.js";
import { narrowType } from "../../schema/build/narrowing.js";
import type { ColumnType } from "../../column-types/value.js";
import { sqliteScalarType } from "./sqlite-types.js";
import { type Catalog, type Column, findColumn, findTable, hasDefault } from "./catalog.js";

/** A place where the database is not as the schema says. */
export interface Drift {
  readonly kind:
    | "noTable"
    | "dropped"
    | "retyped"
    | "addedRequired"
    | "added"
    | "narrower"
    | "noDefault"
    | "nullable"
    | "notNull"
    | "noRollback";
  readonly model: Model;
  readonly column: string;
  /** The type in the database. */
  readonly type: string;
}

/** The others break nothing until a value happens to meet them. */
export function isSerious({ kind }: Drift): boolean {
  return ["noTable", "dropped", "retyped", "addedRequired", "noRollback"].includes(kind);
}

export function findDrift(models: readonly Model[], catalog: Catalog): Drift[] {
  const { provider } = catalog;
  return models.flatMap((model): Drift[] => {
    const table = findTable(catalog, model.table, model.namespace);
    if (!table) return [{ kind: "noTable", model, column: "", type: "" }];
    const storedOf = ({ column }: { column: string }): Column | undefined => findColumn(catalog, table, column);
    const known = new Set([...model.fields, ...model.unsupportedColumns].map(storedOf));
    const drift = (kind: Drift["kind"], { name, sqlType }: Column): Drift => ({
      kind,
      model,
      column: name,
      type: sqlType,
    });
    const changed = model.fields.flatMap((field): Drift[] => {
      const stored = storedOf(field);
      if (!stored) {
        return provider === "sqlite" && field.column === "rowid"
          ? []
          : [{ kind: "dropped", model, column: field.column, type: "" }];
      }
      const kind = differenceOf(model, field, stored, provider);
      return kind ? [drift(kind, stored)] : [];
    });
    const isRequired = (column: Column): boolean =>
      !model.readOnly && !column.nullable && !hasDefault(column) && !column.generated;
    const added = table.columns
      .filter((column) => !known.has(column))
      .map((column) => drift(isRequired(column) ? "addedRequired" : "added", column));
    const engine = model.readOnly ? undefined : table.engineWithoutRollback;
    return [
      ...changed,
      ...added,
      ...(engine ? [{ kind: "noRollback", model, column: "", type: engine } as const] : []),
    ];
  });
}

function differenceOf(model: Model, field: Field, stored: Column, provider: Provider): Drift["kind"] | undefined {
  const { type } = field;
  const item = type.kind === "list" ? type.item : type;
  const kinds = provider === "sqlite" ? sqliteKinds(stored.type) : kindsOf(stored.type.replace("[]", ""), provider);
  // Prisma would search such a column as text, which PostgreSQL refuses.
  const special =
    provider === "postgresql" && item.kind === "text" && !item.format && /^(uuid|inet|xml|(var)?bit)/.test(stored.type);
  const fits = kinds.includes(item.kind) && stored.type.endsWith("[]") === (type.kind === "list") && !special;
  if (!fits && !field.storedText && stored.type !== "") return "retyped";
  if (model.readOnly) return undefined;
  if (provider !== "sqlite" && narrowType(field.declaredType, stored.sqlType) !== field.declaredType) return "narrower";
  const leftToDatabase =
    field.default !== undefined && field.default.kind !== "literal" && field.default.by !== "prisma";
  if (leftToDatabase && !hasDefault(stored) && !stored.generated && !stored.nullable) return "noDefault";
  if (type.kind === "list" || field.optional === stored.nullable) return undefined;
  return field.optional ? "notNull" : "nullable";
}

type Kinds = readonly ColumnType["kind"][];

const families: readonly (readonly [RegExp, Kinds])[] = [
  [/^tinyint$/, ["integer", "boolean"]],
  [/^(int\d?|(small|medium|big)int|year|oid)$/, ["integer"]],
  [/^(numeric|decimal|money)$/, ["decimal"]],
  [/^(float\d?|double)$/, ["float"]],
  [/^bool$/, ["boolean"]],
  [/^(date|datetime|timestamp(tz)?)$/, ["date", "datetime"]],
  [/^time(tz)?$/, ["time"]],
  [/^jsonb?$/, ["json"]],
  [/^bit$/, ["text", "bytes", "boolean"]],
  [/^bytea$|blob$|binary$/, ["bytes"]],
  [/^enum$/, ["enum"]],
];

function kindsOf(type: string, provider: Provider): Kinds {
  // MariaDB's JSON is LONGTEXT under another name, and MySQL reads and writes an enum as text.
  if (provider === "mysql" && /^(json|longtext|enum)$/.test(type)) return ["text", type === "enum" ? "enum" : "json"];
  return families.find(([pattern]) => pattern.test(type))?.[1] ?? ["text"];
}

/** Programs keep dates and Booleans in SQLite columns of any type. */
function sqliteKinds(declaredType: string): Kinds {
  const meaning = sqliteScalarType(declaredType);
  const own: Record<string, Kinds> = { String: ["text", "enum", "json"], Bytes: ["bytes"], DateTime: ["text"] };
  return [...(own[meaning] ?? ["integer", "float", "decimal"]), "date", "datetime", "boolean"];
}
