// Guesses what a column means from its name, its type and a sample of its values.
import { type Format } from "../../column-types/formats.js";
import { fromJulianDay, readDate } from "../../column-types/stored-text.js";
import type { ColumnConvention, GuessKind } from "../../schema/conventions.js";
import { wordsOf } from "../../schema/names.js";
import { type Catalog, type Column, type Table, belongsToDjango } from "../catalog/catalog.js";
import { findCommonest } from "../catalog/samples.js";
import { fieldTypeOf } from "../introspection/models.js";

export interface Evidence {
  readonly catalog: Catalog;
  readonly table: Table;
  readonly column: Column;
  /** The sampled values, without NULLs. */
  readonly values: readonly string[];
}

export interface Guess<Meaning> {
  readonly kind: GuessKind;
  readonly meaning: Meaning;
  /** A clause that follows "because". */
  readonly reason: string;
}

const timeSuffix = "( (at|on|date|time|timestamp|datetime|ts|utc))*";
const createdName = new RegExp(
  `^((date|time) )?((created|inserted)${timeSuffix}|(create|creation) (at|date|time|timestamp))$|^(date added|added (at|on))$`,
);
const updatedName = new RegExp(
  `^((date|time) )?(last )?((updated|modified)${timeSuffix}|(update|modify|modification) (at|date|time|timestamp))$|^last update$`,
);
const timeName =
  /(^| )(at|on|date|time|timestamp|datetime|ts|epoch|created|updated|modified|expires|expiry|expiration|since|until|login|seen|activity|jd|julian|day)( (ms|utc))?$|^(date|time) |^[acm]time$/;
const flagName =
  /^(is|has|can|should|allow|allows|use|uses) .|(^| )(active|enabled|disabled|deleted|archived|published|visible|hidden|verified|confirmed|approved|locked|featured|done|completed|discontinued|flag)$/;
/** A default that only stands in for the time that the application writes: 0, the zero date or an empty text. */
const placeholder = /^\(?'?[-0:. ]*'?\)?(::[\w ]+)?$/;
const uuidText = /^[\da-f]{8}(-?)([\da-f]{4}\1){3}[\da-f]{12}$/i;

/** Unix times from 1990 to 2100, in seconds. Counts and durations seldom lie there. */
const epochRange = [631_152_000, 4_102_444_800] as const;

export function nameOf({ name }: Column): string {
  return wordsOf(name).join(" ");
}

function scalarOf({ catalog, column }: Pick<Evidence, "catalog" | "column">): string {
  const type = fieldTypeOf(column, catalog.provider);
  return !type || type.isList ? "" : type.scalar;
}

export function isInteger(evidence: Pick<Evidence, "catalog" | "column">): boolean {
  return scalarOf(evidence).endsWith("Int");
}

/** Whether a guess about the column could depend on its values. */
export function needsSample(table: Table, column: Column): boolean {
  const name = nameOf(column);
  return (
    [timeName, flagName, createdName, updatedName].some((pattern) => pattern.test(name)) ||
    /^(time|tinyint\(1\)|bit)/i.test(column.type) ||
    (isUuidCandidate(table, column) && !column.autoIncrement)
  );
}

export function guessFormat(evidence: Evidence): Guess<Format> | undefined {
  const { catalog, table, column, values } = evidence;
  const [name, scalar, isSqlite] = [nameOf(column), scalarOf(evidence), catalog.provider === "sqlite"];
  const declared = `it is declared as ${column.type}`;
  if (isSqlite && /^time( ?\(\d\))?$/i.test(column.type) && values.every((text) => !/^[\d.]+$|^\d{4}-/.test(text))) {
    return { kind: "declaredTypes", meaning: "time", reason: declared };
  }
  if (isSqlite && /^json$/i.test(column.type)) return { kind: "declaredTypes", meaning: "json", reason: declared };
  if (/^char\(32\)$/i.test(column.sqlType) && catalog.provider !== "postgresql" && belongsToDjango(catalog, table)) {
    return { kind: "declaredTypes", meaning: "hexUuid", reason: "Django declares a UUID as char(32)" };
  }
  if (table.primaryKey.includes(column.name)) return undefined;

  const isBinary = [...values, ...(column.default ? [column.default.sql.replace(/['()]/g, "")] : [])].every((text) =>
    /^([01]|true|false)$/i.test(text),
  );
  if (isInteger(evidence) && isBinary) {
    if (isSqlite && /^tinyint ?\(1\)$/i.test(column.type)) return { kind: "flags", meaning: "flag", reason: declared };
    // In an empty table, `completed` or `deleted` could as well be a count or a time.
    const isClear = values.includes("1")
      ? flagName.test(name)
      : /^(is|has|can) ./.test(name) || /^(active|enabled)$/.test(name);
    if (isClear) return { kind: "flags", meaning: "flag", reason: "of its name, and it holds only 0 and 1" };
  }

  if (![timeName, createdName, updatedName].some((pattern) => pattern.test(name))) return undefined;
  const times = values.filter((text) => Number(text) !== 0);
  if (times.length === 0) return undefined;
  const reason = "of its name, and its values are in that range";
  const fits = (unit: number): boolean =>
    times.every((text) => Number(text) >= epochRange[0] * unit && Number(text) <= epochRange[1] * unit);
  if (isInteger(evidence) && fits(1)) return { kind: "numericTimes", meaning: "epochSeconds", reason };
  if (isInteger(evidence) && fits(1000)) return { kind: "numericTimes", meaning: "epochMilliseconds", reason };
  const isJulian = isSqlite && scalar === "Float" && times.every(fromJulianDay);
  return isJulian ? { kind: "numericTimes", meaning: "julianDay", reason } : undefined;
}

/** `format` is the one that the column has. */
export function guessFill(evidence: Evidence, format: Format | undefined): Guess<ColumnConvention["fill"]> | undefined {
  const { table, column } = evidence;
  const isSetOn = (event: "INSERT" | "UPDATE"): boolean =>
    table.triggers.some(({ events, sets }) => events.includes(event) && sets.includes(column.name));
  const name = nameOf(column);
  const isTime = holdsTimes(evidence) || /^(epoch|julian)/.test(format ?? "");
  if (isTime && !table.primaryKey.includes(column.name)) {
    const reason = "of its name, and the database does not set it";
    // SQLite checks NOT NULL before a trigger can fill the column.
    const isFilled =
      (column.default && !placeholder.test(column.default.sql)) ||
      (isSetOn("INSERT") && (column.nullable || evidence.catalog.provider !== "sqlite"));
    if (createdName.test(name) && !isFilled) return { kind: "timestamps", meaning: "createdAt", reason };
    if (updatedName.test(name)) {
      if (!column.updatesItself && !isSetOn("UPDATE")) return { kind: "timestamps", meaning: "updatedAt", reason };
      if (!isFilled && !column.nullable) {
        return { kind: "timestamps", meaning: "createdAt", reason: "the database sets it only in an update" };
      }
    }
  }
  const reason =
    isUuidCandidate(table, column) && !column.default && !isSetOn("INSERT") ? whyUuid(evidence) : undefined;
  return reason ? { kind: "uuids", meaning: "uuid", reason } : undefined;
}

/** Whether the column is a date and time by its type, or text that holds such values. */
function holdsTimes(evidence: Evidence): boolean {
  const { catalog, column, values } = evidence;
  if (scalarOf(evidence) === "DateTime") return /^(datetime|timestamp)/i.test(column.type);
  if (scalarOf(evidence) !== "String" || !/char|text|^$/i.test(column.type)) return false;
  const filled = values.filter(Boolean);
  if (filled.length > 0) return filled.every((text) => text.length > 10 && readDate(text));
  // With no value to go by, `modified` could as well hold Y or N.
  const sql = column.default?.sql ?? "";
  const isClear =
    /now|current_timestamp/i.test(sql) ||
    (placeholder.test(sql) && /\b(at|date|time|timestamp)\b/.test(nameOf(column)));
  return isClear && catalog.provider === "sqlite" && column.type !== "";
}

function isUuidCandidate({ primaryKey, indexes }: Table, column: Column): boolean {
  if (primaryKey.length === 1 && primaryKey[0] === column.name) return true;
  const isUnique = indexes.some(({ unique, columns }) => unique && columns.length === 1 && columns[0] === column.name);
  return isUnique && !column.nullable && /^[ug]uid$/.test(nameOf(column));
}

function whyUuid(evidence: Evidence): string | undefined {
  const { catalog, table, column, values } = evidence;
  if (scalarOf(evidence) !== "String") return undefined;
  if (/^(uuid|guid|uniqueidentifier)$/i.test(column.type) && values.every((text) => uuidText.test(text))) {
    return "of its type, and it has no default";
  }
  // Without dashes, it could as well be a hash, so its version must be a random one.
  const isUuid = (text: string): boolean =>
    uuidText.test(text) && (text.includes("-") || /^.{12}[47].{3}[89ab]/i.test(text));
  if (values.length > 0) return values.every(isUuid) ? "it holds only UUIDs, and has no default" : undefined;
  const isSized =
    /^(var)?char(acter)?\(36\)$/i.test(column.sqlType) ||
    (/^char\(32\)$/i.test(column.sqlType) && belongsToDjango(catalog, table));
  return isSized ? "it has the length of a UUID, and no default" : undefined;
}

/** The facts that writing a column of a known convention needs. */
export function findStyle({ catalog, column, values }: Evidence): Pick<ColumnConvention, "sample" | "clockSql"> {
  const sql = column.default?.sql ?? "";
  const isLocal = {
    sqlite: /localtime|'now' *, *'[+-]/i.test(sql),
    postgresql: column.type === "timestamp" && /now|timestamp/i.test(sql.replace(/::[\w ]+/g, "")),
    mysql: column.type === "datetime" && /now|timestamp/i.test(sql),
  }[catalog.provider];
  return {
    sample: findCommonest(values.filter(Boolean), (text) => text.length),
    clockSql: !isLocal ? undefined : catalog.provider === "postgresql" ? `(${sql})::timestamp` : sql,
  };
}
