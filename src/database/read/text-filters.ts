import type { Values } from "../../column-types/value.js";
import { LimitError, assertWithin } from "../../options/limits.js";
import type { Field, Model } from "../../schema/model.js";
import type { Where } from "../client/client.js";
import { accentMark, listMatchingCharacters } from "../dialects/accents.js";
import { isBeyondAscii } from "../dialects/sqlite.js";
import { globMark } from "../prisma-internals/sqlite/globs.js";
import type { Connection } from "../query/connection.js";
import { RawSql } from "../query/raw-sql.js";
import { whereField } from "../query/where.js";

/** With more columns than this, SQLite is first asked which of them hold a word at all. */
const maxPlainColumns = 20;
const maxByteValues = 200;

/** Builds the filters of one query that look for words in texts. They ignore case, and have no wildcards. */
export class TextFilters {
  /** SQLite takes 999 parameters in a query, and the rest of the filter needs some. */
  private remainingParameters = 400;
  private comparisons = 0;
  /** True once a word was looked for without its accented forms. */
  hasSkippedAccents = false;

  constructor(private readonly connection: Connection) {}

  /** The alternatives for a row in which one of `fields` contains `word`, or equals it if `whole` is set. */
  async anyField(model: Model, fields: readonly Field[], word: string, whole = false): Promise<Where[]> {
    const isSqlite = this.connection.dialect.provider === "sqlite";
    const isWide = isSqlite && fields.length > maxPlainColumns;
    const filters: Where[] = [];
    const searched = (isWide ? await this.findHolders(model, fields, word) : fields).filter(({ type }) =>
      type.canHold(word),
    );
    const accented = whole ? [] : await this.ignoringAccents(model, searched, word);
    for (const [index, field] of searched.entries()) {
      // The filter must be false for NULL, and not unknown, so that it can be negated.
      const isSet = field.optional ? { not: null } : {};
      filters.push(whereField(field, { ...(await this.ignoringCase(model, field, word, whole)), ...isSet }));
      if (accented[index]) filters.push(whereField(field, { ...accented[index], ...isSet }));
    }
    if (isSqlite) assertWithin("searchComparisons", (this.comparisons += filters.length));
    return filters;
  }

  /** SQLite finds no number equal to a text in a column without a type, but a pattern matches both. */
  whereUntyped([field, second]: readonly Field[], values: Values): Where | undefined {
    const { dialect, isHostClient } = this.connection;
    const text = field && values[field.name];
    if (!field?.isUntyped || second || isHostClient || typeof text !== "string") return undefined;
    const pattern = dialect.toPattern!([...text].map((character) => [character]));
    return whereField(field, { contains: globMark + pattern.slice(1, -1) });
  }

  /** The values of a binary column within a range, for which Prisma has no filter. */
  async findBytes(model: Model, field: Field, first: Uint8Array, last: Uint8Array): Promise<Uint8Array[]> {
    const sql = new RawSql(this.connection);
    const column = sql.columns([field]);
    const rows = await this.connection.client.$queryRawUnsafe<{ found: Uint8Array }>(
      `SELECT DISTINCT ${column} AS found FROM ${sql.table(model)}
       WHERE ${column} BETWEEN ${sql.param(first)} AND ${sql.param(last)} LIMIT ${maxByteValues + 1}`,
      ...sql.params,
    );
    if (rows.length > maxByteValues) throw new LimitError("searchComparisons");
    return rows.map(({ found }) => found);
  }

  private async ignoringCase(model: Model, field: Field, word: string, whole: boolean): Promise<object> {
    const { dialect, client, isHostClient } = this.connection;
    const pattern = dialect.glob?.(word, whole);
    const plain = whole ? dialect.equals(word) : dialect.contains(word);
    if (pattern === undefined || !isHostClient) return pattern === undefined ? plain : { contains: globMark + pattern };

    // Regraft cannot rewrite the SQL of a host's client to use GLOB, so look up the matching texts first.
    const sql = new RawSql(this.connection);
    const column = sql.columns([field]);
    const query = `SELECT DISTINCT CAST(${column} AS TEXT) AS text FROM ${sql.table(model)} WHERE ${column} GLOB ? LIMIT 401`;
    const found = await client.$queryRawUnsafe<{ text: string }>(query, pattern);
    if (found.length > this.remainingParameters) return plain;
    this.remainingParameters -= found.length;
    return { in: found.map(({ text }) => text) };
  }

  /** For each field, the condition for texts that have `word` with accents. */
  private async ignoringAccents(model: Model, fields: readonly Field[], word: string): Promise<(object | undefined)[]> {
    const { dialect, isHostClient, statistics } = this.connection;
    if (!dialect.toPattern || fields.length === 0 || !/[a-z]/i.test(word)) return [];
    // No index serves such a pattern, so a huge table does without.
    if (statistics?.isHuge(model)) return this.skipAccents();
    const characters = listMatchingCharacters(word);
    const patterns = fields.map(({ type }) =>
      dialect.toPattern!(characters.map((each) => each.filter((letter) => type.canHold(letter)))),
    );
    return isHostClient
      ? this.lookUpAccented(model, fields, word, patterns)
      : patterns.map((pattern) => ({ contains: accentMark + pattern }));
  }

  /** A host's client cannot send a pattern, so the texts that only the pattern finds are looked up first. */
  private async lookUpAccented(
    model: Model,
    fields: readonly Field[],
    word: string,
    patterns: readonly string[],
  ): Promise<(object | undefined)[]> {
    const { client, dialect } = this.connection;
    const sql = new RawSql(this.connection);
    const outputs = fields.map((field, index) => {
      const text = `CAST(${sql.columns([field])} AS TEXT)`;
      const [pattern, plain] = [sql.param(patterns[index]), sql.param(word)];
      const test =
        dialect.provider === "sqlite"
          ? `${isBeyondAscii(text)} AND ${text} GLOB ${pattern} AND instr(lower(${text}), lower(${plain})) = 0`
          : `length(${text}) <> octet_length(${text}) AND ${text} ~ ${pattern} AND strpos(lower(${text}), lower(${plain})) = 0`;
      return `CASE WHEN ${test} THEN ${text} END AS c${index}`;
    });
    const rows = await client.$queryRawUnsafe<Record<string, string | null>>(
      `SELECT DISTINCT ${outputs.join(", ")} FROM ${sql.table(model)} LIMIT ${this.remainingParameters + 2}`,
      ...sql.params,
    );
    const texts = fields.map((_field, index) => [...new Set(rows.flatMap((row) => row[`c${index}`] ?? []))]);
    const count = Math.max(texts.flat().length, rows.length - 1);
    if (count > this.remainingParameters) return this.skipAccents();
    this.remainingParameters -= count;
    return texts.map((each) => (each.length > 0 ? { in: each } : undefined));
  }

  private skipAccents(): [] {
    this.hasSkippedAccents = true;
    return [];
  }

  /** The fields that may hold `word` in some row. SQLite takes too few parameters to compare every word with every column. */
  private async findHolders(model: Model, fields: readonly Field[], word: string): Promise<Field[]> {
    const { client, dialect } = this.connection;
    const sql = new RawSql(this.connection);
    const tests = fields.map((field, index) => {
      const column = sql.columns([field]);
      return `max(${column} LIKE regraft_word OR ${isBeyondAscii(column)} AND ${column} GLOB regraft_pattern) AS c${index}`;
    });
    const [found] = await client.$queryRawUnsafe<Record<string, unknown>>(
      `SELECT ${tests.join(", ")} FROM ${sql.table(model)}, (SELECT ? AS regraft_word, ? AS regraft_pattern)`,
      `%${word}%`,
      dialect.toPattern!(listMatchingCharacters(word)),
    );
    return fields.filter((_field, index) => Number(found?.[`c${index}`]) > 0);
  }
}
