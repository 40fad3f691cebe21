// Tells from a read's plan whether it may take long, so that short ones are spared the way to another process.
import { statSync } from "node:fs";
import Database from "libsql";
import { toAlias, withRealNames } from "../../../schema/name-aliases.js";
import { sqlite } from "../../dialects/sqlite.js";
import { parseTableAliases } from "./dates.js";
import type { Statement } from "./statement.js";

/** Reading all of a smaller file, or of a table with fewer rows, takes milliseconds. */
const [largeFileBytes, largeTableRows] = [4_000_000, 20_000];
/** Tables grow and get indexes, so what is known is dropped this often. */
const refreshMs = 30_000;
const maxKnownStatements = 500;

/** A page of a table that has no filter. In the order of an index, its scan ends with the page. */
const pagePattern = /^SELECT [^(]* WHERE (?:1=1|\S+ [<>] \?) (?:ORDER BY [^(]*)?LIMIT \? OFFSET \?$/;

export class SlowReads {
  /** A connection of its own, because a statement that met a lock would spoil the commits of the other. */
  private database?: Database.Database;
  private known = {
    until: 0,
    isLarge: false,
    tables: new Map<string, boolean>(),
    statements: new Map<string, boolean>(),
  };
  private readonly views: readonly string[];

  constructor(
    private readonly file: string,
    views: readonly string[],
  ) {
    this.views = views.map((name) => `\`main\`.\`${toAlias(name, "sqlite")}\``);
  }

  mayBeSlow({ sql, args }: Statement): boolean {
    if (this.views.some((name) => sql.includes(name))) return true;
    if (Date.now() > this.known.until || this.known.statements.size > maxKnownStatements) this.forget();
    const { isLarge, statements } = this.known;
    if (!isLarge) return false;
    const [limit, offset] = args.slice(-2).map(Number);
    if (pagePattern.test(sql) && (limit! < 0 || limit! + offset! > largeTableRows)) return true;
    try {
      if (!statements.has(sql)) statements.set(sql, this.scansMuch(sql));
      return statements.get(sql)!;
    } catch {
      // The statement will meet the same lock or error when it runs.
      this.close();
      return false;
    }
  }

  close(): void {
    this.database?.close();
    this.database = undefined;
  }

  private forget(): void {
    const sizeOf = (file: string): number => statSync(file, { throwIfNoEntry: false })?.size ?? 0;
    const isLarge = sizeOf(this.file) + sizeOf(`${this.file}-wal`) > largeFileBytes;
    this.known = { until: Date.now() + refreshMs, isLarge, tables: new Map(), statements: new Map() };
    // A connection plans by the schema that it read first.
    this.close();
  }

  private scansMuch(sql: string): boolean {
    const steps = this.query(`EXPLAIN QUERY PLAN ${withRealNames(sql, sqlite.quote)}`).map((row) => String(row.at(-1)));
    if (steps.length === 1 && pagePattern.test(sql)) return false;
    const aliases = parseTableAliases(sql);
    return steps.some((step) => {
      const [, verb, name = "", access = ""] =
        /^(SCAN|SEARCH) (?:main\.)?(.*?)( USING .*| LEFT-JOIN)?$/.exec(step) ?? [];
      const isLookup = verb === "SEARCH" && /\([^<>)]*=\?/.test(access) && !access.includes("AUTOMATIC");
      return !!verb && !isLookup && this.isLargeTable(aliases.get(name) ?? name);
    });
  }

  private isLargeTable(name: string): boolean {
    const { tables } = this.known;
    if (!tables.has(name)) {
      const exists = this.query("SELECT 1 FROM sqlite_master WHERE type = 'table' AND name = ?", name).length > 0;
      const beyond = `SELECT 1 FROM ${sqlite.quote(name)} LIMIT 1 OFFSET ${largeTableRows}`;
      tables.set(name, exists && this.query(beyond).length > 0);
    }
    return tables.get(name)!;
  }

  private query(sql: string, ...args: string[]): unknown[][] {
    this.database ??= new Database(this.file, { timeout: 0 });
    return this.database.prepare(sql).raw(true).all(args) as unknown[][];
  }
}
