import { codecFor } from "../../column-types/codec-for.js";
import type { Codec } from "../../column-types/codec.js";
import type { SessionZone } from "../../column-types/session-zone.js";
import { type StoredText, inferStoredText } from "../../column-types/stored-text.js";
import { type ColumnType, itemTypeOf } from "../../column-types/value.js";
import { resolveColumnType } from "./column-types.js";
import type { Field, FieldDefault } from "../model.js";
import { helpOf, humanize } from "../names.js";
import { narrowType, limitRange } from "./narrowing.js";
import type { SchemaSource, SourceField } from "./source.js";

/** What the database knows of a column, beyond what a Prisma schema can state. */
export interface ColumnFacts {
  readonly generated: boolean;
  readonly hasDefault?: boolean;
  /** As PostgreSQL or MySQL writes it, with its sizes. */
  readonly sqlType?: string;
  /** The client cannot read an integer that a JavaScript number would round. */
  readonly smallIntegers?: boolean;
  /** These three become part of the field's type, which explains them. */
  readonly unstorable?: RegExp;
  readonly sessionZone?: SessionZone;
  readonly garbled?: boolean;
  /** The rest is for SQLite. */
  readonly declaredType?: string;
  /** The Prisma type that the declared type stands for. */
  readonly meaning?: string;
  /** One of its values, for a column whose values can be spelt in several ways. */
  readonly sample?: string;
}

const identities = ["autoincrement", "sequence", "uuid", "cuid", "ulid", "nanoid"];

/** How Prisma 7 spells a date in SQLite. */
const prismaSpelling = /T.*\.\d{3}\+00:00$/;

export function buildField(
  field: SourceField,
  source: SchemaSource,
  known: ColumnFacts | undefined,
  introspected: boolean,
): Field {
  const { meaning = "String", sample } = known ?? {};
  const column = field.dbName ?? field.name;
  const asText = introspected && field.type === "String" && meaning !== "String";
  const declared = resolveColumnType(
    asText ? { ...field, type: meaning } : field,
    source.datamodel,
    source.provider,
    known?.declaredType,
  );
  const type = heldBy(
    known,
    declared.kind === "datetime" && keepsWholeSeconds(field, sample) ? { ...declared, fractionDigits: 0 } : declared,
  );
  const codec = codecFor(type);
  const storedText = asText ? inferStoredText(type, sample) : undefined;
  const reformatDates = field.type === "DateTime" && sample !== undefined && !prismaSpelling.test(sample);
  return {
    name: field.name,
    column,
    label: humanize(introspected ? column : field.name),
    help: helpOf(field.documentation),
    type,
    declaredType: declared,
    codec,
    typed: codec,
    choices: introspected ? labelsOf(type) : undefined,
    // A column of days has no zone, whatever it is declared as.
    timeZone: sample !== undefined && /^\d{4}-\d\d-\d\d$/.test(sample) ? "UTC" : undefined,
    storedText,
    spelling: reformatDates ? inferStoredText(type, sample) : undefined,
    optional: !field.isRequired,
    default: defaultOf(field, codec, storedText),
    isUpdatedAt: field.isUpdatedAt ?? false,
    generated: known?.generated ?? false,
    nullByDefault: known?.hasDefault === false,
    secret: false,
  };
}

function heldBy(known: ColumnFacts | undefined, type: ColumnType): ColumnType {
  const safe = BigInt(Number.MAX_SAFE_INTEGER);
  return known?.smallIntegers
    ? limitRange(type, -safe, safe)
    : inSession(narrowType(type, known?.sqlType ?? ""), known);
}

function inSession(type: ColumnType, known: ColumnFacts | undefined): ColumnType {
  const { unstorable, sessionZone, garbled } = known ?? {};
  if (!unstorable && !sessionZone && !garbled) return type;
  if (type.kind === "list") return { ...type, item: inSession(type.item, known) };
  if (type.kind === "text") return { ...type, unstorable };
  if (type.kind === "date") return { ...type, garbled };
  return type.kind === "datetime" || type.kind === "time"
    ? { ...type, garbled, ...(sessionZone && { sessionZone }) }
    : type;
}

/** Introspection makes identifiers of an enum's values, so pages show the values themselves. */
function labelsOf(type: ColumnType): Map<string, string> | undefined {
  const item = itemTypeOf(type);
  return item.kind === "enum"
    ? new Map(
        item.members.map((member, index) => [
          member,
          item.stored[index]?.trim() ? item.stored[index] : `"${item.stored[index]}"`,
        ]),
      )
    : undefined;
}

/** A count of seconds has no room for less. Text has, but a stamp should not be the one value that uses it. */
function keepsWholeSeconds(field: SourceField, sample = ""): boolean {
  const isStamp = field.isUpdatedAt || typeof field.default === "object";
  return /^\d{9,11}$/.test(sample) || (isStamp && /^\d{4}-[^.]*$/.test(sample));
}

function defaultOf(source: SourceField, codec: Codec, storedText?: StoredText): FieldDefault | undefined {
  const given = source.default ?? (source.isList ? [] : undefined);
  if (given === undefined) return undefined;
  if (typeof given === "object" && "name" in given) {
    const by = given.name === "autoincrement" ? "counter" : given.name === "dbgenerated" ? "database" : "prisma";
    return {
      kind: identities.includes(given.name) ? "identity" : "computed",
      by,
      sql: by === "database" ? given.args[0]?.toString() : undefined,
    };
  }
  const quote = (item: unknown): string => (source.type === "Json" ? String(item) : JSON.stringify(String(item)));
  const text = typeof given === "object" ? given.map(quote).join("\n") : String(given);
  // A schema states bytes in base 64.
  const result =
    source.type === "Bytes" ? undefined : codec.parse(storedText ? codec.show(storedText.read(text)) : text);
  return result?.kind === "value" ? { kind: "literal", value: result.value } : { kind: "computed", by: "prisma" };
}
