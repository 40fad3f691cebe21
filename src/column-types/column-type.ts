import { type Codec, type Parsed, problem } from "./codec.js";
import type { DecimalMark } from "./local-numbers.js";
import type { SessionZone } from "./session-zone.js";
import { type StoredText, plainStoredText } from "./stored-text.js";
import type { Value } from "./value.js";

export type Provider = "sqlite" | "postgresql" | "mysql";

/**
 * Everything that Regraft needs to know about a column's type. Each module in `kinds/` implements it for one kind of
 * column, and no other code asks which kind a column is.
 */
export interface ColumnType extends Traits, Texts, Presentation, Storage, Querying, Refining {}

interface Traits {
  /** The kind's name, for error messages. */
  readonly name: string;
  /** Present for a list: the type of its items. */
  readonly item?: ColumnType;
  /** Present for an enum: the text that the database stores for each member. */
  readonly members?: ReadonlyMap<string, string>;
  /** Present for a type that Prisma lacks: its name in SQL. */
  readonly sqlType?: string;
  /** True when a value is the very text that was typed, outer spaces included. */
  readonly isText: boolean;
  /** Combines two edits of a value's text, unless they change the same part of it. */
  readonly mergeEdits?: (base: string, mine: string, theirs: string) => string | undefined;
  /** True for a whole number, which can be a position, a version or a counter. */
  readonly isInteger: boolean;
  /** True when a value is a string of digits, which Prisma writes whatever the type's limits are. */
  readonly isDecimal: boolean;
  readonly isBinary: boolean;
  /** True for an instant, whose text depends on the time zone. */
  readonly isMoment: boolean;
  readonly maxLength?: number;
  readonly maxBytes?: number;
  /** The value of a blank control. */
  readonly emptyValue: Value;
  /** Present if the column can mark a soft delete: its value in a live row, and in a deleted one. */
  readonly softDelete?: { readonly live: Value; deleted(now: Date): Value };
  /** Present if the column can hold a secret: a stand-in for a value that was not kept, made from `random`. */
  readonly createPlaceholder?: (random: (length: number) => Buffer) => Value;
  /** Converts a position or a version number. */
  fromBigInt(number: bigint): Value;
  /** Values that may be free in a unique column. `taken` is the row's own, then its neighbours' in descending order. */
  guessSpareValues(taken: readonly Value[]): Value[];
}

interface Texts {
  /** The canonical codec. Its text is the same in every time zone and locale, so URLs and history use it. */
  readonly codec: Codec;
  /** The canonical codec, which also refuses a value of too many bytes. */
  readonly limitedCodec: Codec;
  /** The codec for forms and pages, which follows the user's decimal mark and time zone. */
  createFormCodec(style: InputStyle): Codec;
  /** How values are written in spreadsheets, which decides how an import reads a cell and an export writes one. */
  readonly notation: "text" | "number" | "date" | "time" | "boolean" | "json" | "list";
  /** The value as JSON text, for an export. Undefined writes the canonical text as a string. */
  toJsonText(value: Exclude<Value, null>): string | undefined;
}

interface Presentation {
  /** Present when pages show the values as another type than they are stored in, such as a number as a time. */
  readonly shownAs?: ColumnType;
  /** The control that edits it, unless the options choose a widget. */
  readonly control: ControlName;
  /** The widgets that the options may choose. */
  readonly widgets: readonly string[];
  /** The list filter that it offers. `presence` filters only by whether there is a value. */
  readonly filter: "choice" | "range" | "days" | "text" | "exact" | "presence";
  readonly cellStyle: "text" | "number" | "date" | "choice" | "code" | "lines";
  /** Present if its values are always shown in this time zone. */
  readonly fixedZone?: string;
  /** Formats the text of a form control for reading. */
  format(text: string, formatter: Formatter): string;
}

interface Storage {
  /** Converts a value that the Prisma client returned, other than null. */
  fromPrisma(value: unknown): Value;
  toPrisma(value: Value, runtime: PrismaRuntime): unknown;
  /** Reads a value that a program gave, other than null: as Prisma takes it, or after `JSON.stringify`. */
  fromPlain(given: unknown, runtime: PrismaRuntime): Parsed;
  /** The value as Prisma's client would give it to the host application. */
  toPlain(value: Value, runtime: PrismaRuntime): unknown;
  /** The value as a parameter of raw SQL. */
  toParameter(value: Value): unknown;
  /** The parameter that must overwrite what Prisma wrote, if Prisma would alter this value. */
  toExactParameter(value: Value, isHostClient: boolean): unknown;
  /** Whether Prisma may have misread this value, so that it must be read again as the database's text. */
  mayBeMisread(value: Value): boolean;
  /** Parses the database's own text for a value. Text that is not valid for the type is returned unchanged. */
  readDatabaseText(text: string): Value;
  /** Whether the column is the same after Prisma has read this value and written it back. */
  survivesRoundTrip(value: Value, provider: Provider): boolean;
  /** The converter for a SQLite column that Prisma has as a String. New values follow the format of `sample`. */
  inferStoredText(sample: string): StoredText;
  /** True when a parameter of raw SQL stores the same as Prisma would. */
  readonly isPlainParameter: boolean;
  /** True when an insert can return the column, with no risk that Prisma fails to read its default. */
  readonly isReturnable: boolean;
  /** The PostgreSQL type to cast through on the way to text. */
  readonly textCast?: string;
  /** True when Prisma reads and writes it as if the database session were in UTC, and the session is not. */
  readonly isShifted: boolean;
  /** Present for an instant that is shifted: converts between true instants and what Prisma holds. */
  readonly sessionZone?: SessionZone;
  /** True when the database sends dates in a style that Prisma misreads. */
  readonly isGarbled: boolean;
}

interface Querying {
  readonly isSortable: boolean;
  /** True for text that `contains` can search. */
  readonly isSearchable: boolean;
  /** True when a search word can be compared with the whole value, as with an id. */
  readonly isIdentifier: boolean;
  /** True when Prisma has an `in` filter for it. */
  readonly supportsIn: boolean;
  /** True for an instant that keeps microseconds. Prisma cuts those off, so only a range can match a value. */
  readonly hasMicroseconds: boolean;
  /** The most parameters that a lookup of one value needs. */
  readonly parametersPerValue: number;
  /** Whether "greater than" a value that was read finds exactly the rows after it, as keyset paging needs. */
  supportsKeyset(provider: Provider): boolean;
  /** The value that the column would really hold, which a comparison must use. */
  roundAsStored(value: Value): Value;
  /** Whether the column's character set can hold the text. If not, the database refuses even a comparison with it. */
  canHold(text: string): boolean;
}

interface Refining {
  /** Whether Prisma can read a column of this database type. On SQLite it is the Prisma type that the column implies. */
  fitsColumn(databaseType: string, provider: Provider): boolean;
  /** The type cut down to what the column really holds, or undefined if it holds it all. Databases round silently. */
  narrow(column: SqlType): ColumnType | undefined;
  /** The type as this connection reads and writes it, or undefined if the facts change nothing. */
  applyFacts(facts: ConnectionFacts): ColumnType | undefined;
}

export type ControlName =
  | "text"
  | "numeric"
  | "decimal"
  | "date"
  | "time"
  | "datetime-local"
  | "checkbox"
  | "select"
  | "code"
  | "lines"
  | "checkboxes";

/** How the people who use a form write a field's values. */
export interface InputStyle {
  readonly decimalMark: DecimalMark;
  readonly timeZone: string;
  /** Show a datetime as a date alone, stored as midnight UTC. */
  readonly asDay?: boolean;
  readonly asFile?: boolean;
}

/** Translates and formats in the user's language. */
export interface Formatter {
  (key: "value.yes" | "value.no"): string;
  number(text: string): string;
  moment(text: string): string;
}

/** The special values of Prisma's client, which only `database/` may import. */
export interface PrismaRuntime {
  readonly dbNull: unknown;
  readonly jsonNull: unknown;
  isDecimal(value: unknown): value is { toFixed(): string };
  toDecimal(value: string | number): { toFixed(): string };
}

/** A PostgreSQL or MySQL column's type, such as `numeric(10,2)`, and its parts. */
export interface SqlType {
  readonly text: string;
  readonly name: string;
  readonly size?: number;
  readonly scale?: number;
}

/** What depends on the connection or on the stored rows. */
export interface ConnectionFacts {
  /** The client cannot read an integer that a JavaScript number would round. */
  readonly smallIntegers?: boolean;
  /** The column's dates are stored without a fraction of a second. */
  readonly wholeSeconds?: boolean;
  /** Finds a character that the column's character set lacks. */
  readonly unstorable?: RegExp;
  /** Present when Prisma reads and writes the session's wall-clock times instead of true instants. */
  readonly sessionZone?: SessionZone;
  /** The database sends dates in a style that Prisma misreads. */
  readonly garbled?: boolean;
}

/** A field's type as a Prisma schema declares it. */
export interface Declaration {
  readonly provider: Provider;
  /** Prisma's type, such as `Int`, or the name of an enum. */
  readonly scalar: string;
  /** The `@db.` attribute. */
  readonly native?: { readonly name: string; readonly sizes: readonly number[] };
  readonly members?: ReadonlyMap<string, string>;
}

/** Builds the type for a declaration, or returns undefined if the declaration is of another kind. */
export type ColumnKind = (declaration: Declaration) => ColumnType | undefined;

type Essentials = Pick<ColumnType, "name" | "codec" | "fitsColumn">;

/** Completes a type. The defaults describe a value that Prisma carries unchanged, and that is edited as one line. */
export function defineType(own: Essentials & Partial<ColumnType>): ColumnType {
  const { name, codec } = own;
  return {
    isText: false,
    isInteger: false,
    isDecimal: false,
    isBinary: false,
    isMoment: false,
    emptyValue: null,
    fromBigInt: Number,
    guessSpareValues: () => [],

    limitedCodec: codec,
    createFormCodec: () => codec,
    notation: "text",
    toJsonText: () => undefined,

    control: "text",
    widgets: [],
    filter: "presence",
    cellStyle: "text",
    format: (text) => text,

    fromPrisma: (value) => value as Value,
    toPrisma: (value) => value,
    fromPlain: (given) => parseGiven(name, codec, given),
    toPlain: (value) => value,
    toParameter: (value) => value,
    toExactParameter: () => undefined,
    mayBeMisread: () => false,
    readDatabaseText(text) {
      const result = codec.parse(text);
      return result.kind === "value" ? result.value : text;
    },
    survivesRoundTrip: () => true,
    inferStoredText: () => plainStoredText,
    isPlainParameter: true,
    isReturnable: true,
    isShifted: false,
    isGarbled: false,

    isSortable: true,
    isSearchable: false,
    isIdentifier: false,
    supportsIn: true,
    hasMicroseconds: false,
    parametersPerValue: 1,
    supportsKeyset: () => false,
    roundAsStored: (value) => value,
    canHold: () => true,

    narrow: () => undefined,
    applyFacts: () => undefined,
    ...own,
  };
}

/** Parses a value that a program gave as canonical text. Anything but a string is of the wrong type. */
export function parseGiven(typeName: string, codec: Codec, given: unknown): Parsed {
  return typeof given === "string" ? codec.parse(given, given) : problem("wrongType", { type: typeName });
}

/** A value as JSON text. It is built as text, so that no number is rounded to a float. */
export function formatJson(type: ColumnType, value: Value): string {
  return value === null ? "null" : (type.toJsonText(value) ?? JSON.stringify(type.codec.show(value)));
}

/** The type itself, or that of a list's items. */
export function itemTypeOf(type: ColumnType): ColumnType {
  return type.item ?? type;
}

export function shownTypeOf(type: ColumnType): ColumnType {
  return type.shownAs ?? type;
}

export function parseSqlType(text: string): SqlType {
  const [, name = "", size, scale] = /^([a-z]+)[a-z ]*(?:\((\d+)(?:,(\d+))?\))?/.exec(text) ?? [];
  return { text, name, size: size ? Number(size) : undefined, scale: scale ? Number(scale) : undefined };
}
