import type Database from "libsql";

export interface Statement {
  readonly sql: string;
  readonly args: readonly unknown[];
}

/** A result in the form that Prisma's adapter expects. */
export interface Result {
  readonly columns: string[];
  readonly columnTypes: string[];
  readonly rows: unknown[][];
  readonly rowsAffected: number;
}

export const noResult: Result = { columns: [], columnTypes: [], rows: [], rowsAffected: 0 };

export function isSelect(sql: string): boolean {
  return /^\s*SELECT\b/i.test(sql);
}

interface Prepared {
  readonly statement: Database.Statement;
  readonly columns: string[];
  readonly declared: string[];
  readonly isSelect: boolean;
}

/** The size of the statement cache. Reuse also saves memory, because only garbage collection frees a statement. */
const maxCachedStatements = 200;

/** Runs statements on one connection. With `asText`, every value but a file comes back as text. */
export class Statements {
  private readonly kept = new Map<string, Prepared>();
  private decoder?: InstanceType<typeof TextDecoder>;

  constructor(
    private readonly database: Database.Database,
    private readonly asText: boolean,
  ) {}

  run({ sql, args }: Statement): Result {
    // Only compile an EXPLAIN. Running it would leave it open in the driver, which fails every later commit.
    if (sql.startsWith("EXPLAIN")) {
      this.database.prepare(sql);
      return noResult;
    }
    const prepared = this.kept.get(sql) ?? this.prepare(sql);
    // Remove the statement and add it again on success, which keeps the cache in order of last use.
    this.kept.delete(sql);
    const result = this.resultOf(prepared, args.map(toParameter));
    // A pragma does its work as it is prepared.
    if (!/^\s*PRAGMA/i.test(sql)) this.kept.set(sql, prepared);
    if (this.kept.size > maxCachedStatements) this.kept.delete(this.kept.keys().next().value!);
    return result;
  }

  private prepare(sql: string): Prepared {
    const plain = this.database.prepare(sql);
    const columns = plain.columns();
    const statement = isSelect(sql) ? this.database.prepare(guarded(sql, columns.length)) : plain;
    return {
      statement: columns.length > 0 ? statement.safeIntegers(true).raw(true) : statement,
      columns: columns.map(({ name }) => name),
      declared: columns.map(({ type }) => type ?? ""),
      isSelect: isSelect(sql),
    };
  }

  private resultOf({ statement, columns, declared, isSelect }: Prepared, parameters: unknown[]): Result {
    if (columns.length === 0) {
      return { columns, columnTypes: [], rows: [], rowsAffected: statement.run(parameters).changes };
    }
    const rows = statement.all(parameters) as unknown[][];
    const columnTypes = declared.map((type, index) => {
      const convert = !this.asText ? decodeValue : /BLOB|BINARY/i.test(type) ? decodeAsBytes : decodeAsText;
      for (const row of rows) {
        const value = row[index];
        row[index] = convert(
          isSelect && typeof value === "string" && value[0] === "\x01" ? this.decodeHexText(value) : value,
        );
      }
      return chooseType(type, rows, index);
    });
    return { columns, columnTypes, rows, rowsAffected: 0 };
  }

  private decodeHexText(marked: string): string {
    const encodingOf = (): string =>
      String((this.database.prepare("PRAGMA encoding").raw(true).all() as string[][])[0]?.[0]);
    this.decoder ??= new TextDecoder(encodingOf(), { ignoreBOM: true });
    return this.decoder.decode(Buffer.from(marked.slice(1), "hex"));
  }
}

/**
 * The driver aborts the whole process on text that is not valid UTF-8, so text that is more than printable ASCII
 * comes over in hexadecimal, after a mark.
 */
function guarded(select: string, width: number): string {
  const names = Array.from({ length: width }, (_, index) => `c${index}`);
  const outputs = names.map(
    (name) =>
      `CASE WHEN typeof(${name}) = 'text' AND ${name} GLOB '*[^ -~]*' THEN char(1) || hex(${name}) ELSE ${name} END`,
  );
  return `WITH regraft_rows (${names.join()}) AS (${select}) SELECT ${outputs.join()} FROM regraft_rows`;
}

/** The driver binds every JavaScript number as a float, and cannot bind a Boolean. */
function toParameter(value: unknown): unknown {
  if (typeof value === "boolean" || Number.isSafeInteger(value)) return BigInt(value as boolean | number);
  return value instanceof Uint8Array ? Buffer.from(value) : value;
}

function decodeValue(value: unknown): unknown {
  return value instanceof Uint8Array ? new Uint8Array(value).buffer : value;
}

function decodeAsBytes(value: unknown): unknown {
  return decodeValue(
    value === null || value instanceof Uint8Array ? value : Buffer.from(decodeAsText(value) as string),
  );
}

function decodeAsText(value: unknown): unknown {
  if (value instanceof Uint8Array) return `x'${Buffer.from(value).toString("hex")}'`;
  return typeof value === "number" || typeof value === "bigint" ? String(value) : value;
}

/** The type to report for a column. The adapter would guess NUMERIC(10,2) from its first value, and cut off fractions. */
function chooseType(declared: string, rows: readonly unknown[][], index: number): string {
  const fractional = rows.some((row) => typeof row[index] === "number" && !Number.isInteger(row[index]));
  return fractional && !/DATE|TIME/i.test(declared) ? "REAL" : declared;
}
