import { assertWithin } from "../../options/limits.js";
import type { Field, Model } from "../../schema/model.js";
import type { Where } from "../client/client.js";
import { accentMark, listMatchingCharacters } from "../dialects/accents.js";
import { globMark } from "../prisma-internals/sqlite/globs.js";
import type { Connection } from "../query/connection.js";
import { RawSql } from "../query/raw-sql.js";
import { whereField } from "../query/where.js";

/** With more columns than this, SQLite is first asked which of them hold a word at all. */
const maxPlainColumns = 20;

/** Builds the filters of one query that look for words in texts. They ignore case, and have no wildcards. */
export class TextFilters {
  /** SQLite takes 999 parameters in a query, and the rest of the filter needs some. */
  private remainingParameters = 400;
  private comparisons = 0;

  constructor(private readonly connection: Connection) {}

  /** The alternatives for a row in which one of `fields` contains `word`, or equals it if `whole` is set. */
  async anyField(model: Model, fields: readonly Field[], word: string, whole = false): Promise<Where[]> {
    const isSqlite = this.connection.dialect.provider === "sqlite";
    const isWide = isSqlite && fields.length > maxPlainColumns;
    const filters: Where[] = [];
    for (const field of isWide ? await this.findHolders(model, fields, word) : fields) {
      if (!field.type.canHold(word)) continue;
      // The filter must be false for NULL, and not unknown, so that it can be negated.
      const isSet = field.optional ? { not: null } : {};
      filters.push(whereField(field, { ...(await this.ignoringCase(model, field, word, whole)), ...isSet }));
      const pattern = whole ? undefined : this.ignoringAccents(model, field, word);
      if (pattern) filters.push(whereField(field, { contains: accentMark + pattern, ...isSet }));
    }
    if (isSqlite) assertWithin("searchComparisons", (this.comparisons += filters.length));
    return filters;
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

  /** No index serves such a pattern, so a huge table does without. A host's client cannot send one. */
  private ignoringAccents(model: Model, field: Field, word: string): string | undefined {
    const { dialect, isHostClient, statistics } = this.connection;
    if (isHostClient || !/[a-z]/i.test(word) || statistics?.isHuge(model)) return undefined;
    const storable = listMatchingCharacters(word).map((each) => each.filter((letter) => field.type.canHold(letter)));
    return dialect.toPattern?.(storable);
  }

  /** The fields that may hold `word` in some row. SQLite takes too few parameters to compare every word with every column. */
  private async findHolders(model: Model, fields: readonly Field[], word: string): Promise<Field[]> {
    const { client, dialect } = this.connection;
    const sql = new RawSql(this.connection);
    const tests = fields.map((field, index) => {
      const column = sql.columns([field]);
      const isBeyondAscii = `length(${column}) <> length(CAST(${column} AS BLOB))`;
      return `max(${column} LIKE regraft_word OR ${isBeyondAscii} AND ${column} GLOB regraft_pattern) AS c${index}`;
    });
    const [found] = await client.$queryRawUnsafe<Record<string, unknown>>(
      `SELECT ${tests.join(", ")} FROM ${sql.table(model)}, (SELECT ? AS regraft_word, ? AS regraft_pattern)`,
      `%${word}%`,
      dialect.toPattern!(listMatchingCharacters(word)),
    );
    return fields.filter((_field, index) => Number(found?.[`c${index}`]) > 0);
  }
}
