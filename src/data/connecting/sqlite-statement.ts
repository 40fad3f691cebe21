import type Database from "libsql";

export interface Statement {
  readonly sql: string;
  readonly args: readonly unknown[];
}

/** As Prisma's adapter expects it. */
export interface Result {
  readonly columns: string[];
  readonly columnTypes: string[];
  readonly rows: unknown[][];
  readonly rowsAffected: number;
}

export function isSelect(sql: string): boolean {
  return /^\s*SELECT\b/i.test(sql);
}

/** With `asText`, every value but a file comes back as text. */
export function runStatement(database: Database.Database, { sql, args }: Statement, asText: boolean): Result {
  const statement = database.prepare(sql).safeIntegers(true);
  const columns = statement.columns();
  const parameters = args.map(parameterOf);
  if (columns.length === 0) {
    return { columns: [], columnTypes: [], rows: [], rowsAffected: statement.run(parameters).changes };
  }
  const found = isSelect(sql)
    ? selectSafely(database, sql, columns.length, parameters)
    : (statement.raw(true).all(parameters) as unknown[][]);
  const isFile = columns.map(({ type }) => /BLOB|BINARY/i.test(type ?? ""));
  const rows = found.map((row) =>
    row.map((value, index) => (asText && !isFile[index] ? textOf(value) : valueOf(value))),
  );
  const columnTypes = columns.map(({ type }, index) => typeOf(type ?? "", rows, index));
  return { columns: columns.map(({ name }) => name), columnTypes, rows, rowsAffected: 0 };
}

const decoders = new WeakMap<Database.Database, InstanceType<typeof TextDecoder>>();

/**
 * The driver aborts the whole process on text that is not valid UTF-8, so text that is more than printable ASCII
 * comes over in hexadecimal, after a mark, and is decoded here.
 */
function selectSafely(database: Database.Database, sql: string, width: number, parameters: unknown[]): unknown[][] {
  const names = Array.from({ length: width }, (_, index) => `c${index}`);
  const outputs = names.map(
    (name) => `iif(typeof(${name}) = 'text' AND ${name} GLOB '*[^ -~]*', char(1) || hex(${name}), ${name})`,
  );
  const statement = database.prepare(
    `WITH regraft_rows (${names.join()}) AS (${sql}) SELECT ${outputs.join()} FROM regraft_rows`,
  );
  const rows = statement.safeIntegers(true).raw(true).all(parameters) as unknown[][];
  const encodingOf = (): string => String((database.prepare("PRAGMA encoding").raw(true).all() as string[][])[0]?.[0]);
  const decoder = decoders.get(database) ?? new TextDecoder(encodingOf(), { ignoreBOM: true });
  decoders.set(database, decoder);
  return rows.map((row) =>
    row.map((value) =>
      typeof value === "string" && value.startsWith("\x01")
        ? decoder.decode(Buffer.from(value.slice(1), "hex"))
        : value,
    ),
  );
}

/** The driver binds every JavaScript number as a float, and cannot bind a Boolean. */
function parameterOf(value: unknown): unknown {
  if (typeof value === "boolean" || Number.isSafeInteger(value)) return BigInt(value as boolean | number);
  return value instanceof Uint8Array ? Buffer.from(value) : value;
}

function valueOf(value: unknown): unknown {
  return value instanceof Uint8Array ? new Uint8Array(value).buffer : value;
}

function textOf(value: unknown): unknown {
  if (value instanceof Uint8Array) return `x'${Buffer.from(value).toString("hex")}'`;
  return typeof value === "number" || typeof value === "bigint" ? String(value) : value;
}

/** The adapter types a column such as NUMERIC(10,2) by its first value, and after a whole one cuts off every fraction. */
function typeOf(declared: string, rows: readonly unknown[][], index: number): string {
  const fractional = rows.some((row) => typeof row[index] === "number" && !Number.isInteger(row[index]));
  return fractional && !/DATE|TIME/i.test(declared) ? "REAL" : declared;
}
