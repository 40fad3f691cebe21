import type { Codec } from "../../column-types/codec.js";
import { type ColumnType, type ConnectionFacts, itemTypeOf, parseSqlType } from "../../column-types/column-type.js";
import { type StoredText, pythonDateTime } from "../../column-types/stored-text.js";
import { resolveColumnType } from "./column-types.js";
import type { Field, FieldDefault, UnsupportedColumn, StorageClass } from "../model.js";
import { helpOf, humanize } from "../names.js";
import type { SchemaSource, SourceField } from "./source.js";
import { databaseTextType } from "../../column-types/kinds/database-text.js";
import { idGenerators } from "../../util/random-ids.js";
import { filterFieldFor, isOperatorName } from "./filter-fields.js";
import { acceptText } from "../../column-types/numbers.js";
import { textBytesType } from "../../column-types/kinds/text-bytes.js";
import type { ColumnConvention } from "../conventions.js";

/** What the database knows of a column, beyond what a Prisma schema can state. */
export interface ColumnFacts extends ConnectionFacts {
  readonly generated: boolean;
  readonly hasDefault?: boolean;
  readonly nullable?: boolean;
  readonly mayBeEmpty?: boolean;
  readonly convention?: ColumnConvention;
  readonly storageClass?: StorageClass;
  /** The expression of the column's default. */
  readonly defaultSql?: string;
  /** Whether a trigger may set the column before a row is inserted, and before one is updated. */
  readonly setOnInsert?: boolean;
  readonly setOnUpdate?: boolean;
  readonly sequence?: Field["sequence"];
  /** True when the database account may not select the column. */
  readonly unreadable?: boolean;
  /** True for a PostgreSQL type that Prisma lacks. */
  readonly isUnknownType?: boolean;
  /** The column's type as PostgreSQL or MySQL writes it, with its sizes. */
  readonly sqlType?: string;
  /** The type that the column was declared with. This property and those below are for SQLite only. */
  readonly declaredType?: string;
  /** The Prisma type that the declared type stands for. */
  readonly meaning?: string;
  /** An existing value, for a column whose values can be stored in several formats. */
  readonly sample?: string;
  /** True when Python writes the table's times. */
  readonly isPython?: boolean;
}

const identityFunctions = ["autoincrement", "sequence", "uuid", "cuid", "ulid", "nanoid"];

/** The format in which Prisma 7 writes a date in SQLite. */
const prismaDateFormat = /T.*\.\d{3}\+00:00$/;

export function buildField(
  declaration: SourceField,
  source: SchemaSource,
  facts: ColumnFacts | undefined,
  introspected: boolean,
): Field {
  const field = withOwnType(declaration, facts);
  const { meaning = "String", sample } = facts ?? {};
  const column = field.dbName ?? field.name;
  const asText = introspected && field.type === "String" && meaning !== "String";
  const declared =
    introspected && facts?.isUnknownType
      ? databaseTextType(facts.sqlType ?? "")
      : resolveColumnType(
          asText ? { ...field, type: meaning } : field,
          source.datamodel,
          source.provider,
          facts?.declaredType,
        );
  const narrowed = declared.narrow(parseSqlType(facts?.sqlType ?? "")) ?? declared;
  const refined = narrowed.applyFacts({ ...facts, wholeSeconds: keepsWholeSeconds(field, sample) }) ?? narrowed;
  const holdsAnyText = asText && refined.notation === "number";
  const isNarrowed = declaration.type === "Int" && field.type === "BigInt";
  const type: ColumnType = holdsAnyText
    ? acceptText(refined, facts?.storageClass === "text")
    : isNarrowed
      ? { ...refined, toPrisma: (value) => (typeof value === "bigint" ? Number(value) : value) }
      : refined;
  // A number column converts what it is given by itself.
  const storageClass = refined.notation === "number" ? undefined : facts?.storageClass;
  const { codec } = type;
  const storedText = !asText
    ? undefined
    : facts?.isPython && type.isMoment
      ? pythonDateTime
      : type.inferStoredText(sample ?? "");
  const hasOtherDateFormat = field.type === "DateTime" && sample !== undefined && !prismaDateFormat.test(sample);
  return {
    name: field.name,
    column,
    filterName: !isOperatorName(field.name) ? field.name : source.forHost ? undefined : filterFieldFor(field.name),
    label: humanize(introspected ? column : field.name),
    help: helpOf(field.documentation),
    type,
    declaredType: declared,
    codec,
    typed: codec,
    choices: introspected ? buildEnumLabels(type) : undefined,
    // A column that holds only dates is not shifted into a time zone, whatever type it is declared as.
    timeZone: sample !== undefined && /^\d{4}-\d\d-\d\d$/.test(sample) ? "UTC" : undefined,
    storedText,
    dateFormat: hasOtherDateFormat ? type.inferStoredText(sample) : undefined,
    optional: !field.isRequired,
    default:
      readDefault(field, codec, facts?.defaultSql, storedText) ??
      (field.isUpdatedAt ? undefined : triggerDefault(facts)),
    isRefilled: facts?.setOnUpdate,
    storageClass,
    pageType: type.isBinary && storageClass === "text" ? textBytesType(type) : undefined,
    mayBeEmpty: facts?.mayBeEmpty,
    sequence: facts?.sequence,
    isUpdatedAt: field.isUpdatedAt ?? false,
    generated: facts?.generated ?? false,
    nullByDefault: facts?.hasDefault === false,
    secret: false,
  };
}

/** A guessed reference has its key's size of integer in the schema. Its values keep the column's own. */
function withOwnType(field: SourceField, facts: ColumnFacts | undefined): SourceField {
  const { scalar, native } = facts?.convention?.reference?.type ?? {};
  const isResized = scalar !== field.type && scalar?.endsWith("Int") && field.type.endsWith("Int");
  return isResized ? { ...field, type: scalar!, nativeType: native ? [native, []] : null } : field;
}

/** Builds the field for a column that the schema has as `Unsupported`. */
export function buildRawField({ name, column }: UnsupportedColumn, facts: ColumnFacts, introspected: boolean): Field {
  const type = databaseTextType(facts.sqlType ?? facts.declaredType ?? "");
  return {
    name,
    column,
    label: humanize(introspected ? column : name),
    type,
    declaredType: type,
    codec: type.codec,
    typed: type.codec,
    isRaw: true,
    optional: facts.nullable ?? true,
    default: facts.hasDefault ? { kind: "computed", by: "database" } : triggerDefault(facts),
    isRefilled: facts.setOnUpdate,
    mayBeEmpty: facts.mayBeEmpty,
    isUpdatedAt: false,
    generated: facts.generated,
    secret: false,
  };
}

function triggerDefault(facts: ColumnFacts | undefined): FieldDefault | undefined {
  return facts?.setOnInsert ? { kind: "computed", by: "trigger" } : undefined;
}

/** Labels enum members with their stored values, because introspection turned those into identifiers. */
function buildEnumLabels(type: ColumnType): Map<string, string> | undefined {
  const { members } = itemTypeOf(type);
  return members && new Map([...members].map(([member, stored]) => [member, stored.trim() ? stored : `"${stored}"`]));
}

/**
 * Whether a datetime column should be written in whole seconds. A Unix time in seconds cannot hold a fraction. Text
 * can, but an automatic timestamp should not add one when the existing values have none.
 */
function keepsWholeSeconds(field: SourceField, sample = ""): boolean {
  const isAutoTimestamp = field.isUpdatedAt || typeof field.default === "object";
  return /^\d{9,11}$/.test(sample) || (isAutoTimestamp && /^\d{4}-[^.]*$/.test(sample));
}

function readDefault(
  source: SourceField,
  codec: Codec,
  sql?: string,
  storedText?: StoredText,
): FieldDefault | undefined {
  const given = source.default ?? (source.isList ? [] : undefined);
  if (given === undefined) return undefined;
  if (typeof given === "object" && "name" in given) {
    const by = given.name === "autoincrement" ? "counter" : given.name === "dbgenerated" ? "database" : "prisma";
    const [argument] = given.args;
    const createId = idGenerators[given.name];
    return {
      kind: identityFunctions.includes(given.name) ? "identity" : "computed",
      by,
      sql: by === "database" ? (argument?.toString() ?? sql) : undefined,
      generate: createId
        ? () => createId(argument as number | undefined)
        : given.name === "now"
          ? () => new Date()
          : undefined,
    };
  }
  const quote = (item: unknown): string => (source.type === "Json" ? String(item) : JSON.stringify(String(item)));
  const text = typeof given === "object" ? given.map(quote).join("\n") : String(given);
  // A Bytes default is base64 in the schema, which the codec cannot parse, so it is left to Prisma.
  if (source.type === "Bytes") {
    const generate = typeof given === "string" ? () => new Uint8Array(Buffer.from(given, "base64")) : undefined;
    return { kind: "computed", by: "prisma", generate };
  }
  const result = codec.parse(storedText ? codec.show(storedText.read(text)) : text);
  return result.kind === "value" ? { kind: "literal", value: result.value } : { kind: "computed", by: "prisma" };
}
