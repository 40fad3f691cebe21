import { addTo } from "../../values/add-to.js";
import type { Connection } from "../connection.js";
import type { Dialect } from "../dialects/dialect.js";
import { Statistics } from "./statistics.js";

/** Runs SQL that needs no models: the rows come back as arrays. */
export type RawQuery = (sql: string, ...texts: string[]) => Promise<unknown[][]>;

export interface StoredColumn {
  readonly namespace: string;
  readonly table: string;
  readonly name: string;
  readonly type: string;
  /** The same with its sizes. */
  readonly sqlType: string;
  readonly nullable: boolean;
  readonly hasDefault: boolean;
  readonly generated: boolean;
}

export function rawQueryOf({ client }: Connection): RawQuery {
  return async (sql, ...texts) => (await client.$queryRawUnsafe(sql, ...texts)).map((row) => Object.values(row));
}

/** The tables and columns that the database really has. */
export class Catalog {
  private readonly tables = new Map<string, StoredColumn[]>();
  private readonly engines = new Map<string, string>();

  private constructor(
    private readonly dialect: Dialect,
    /** That of the models that name none. */
    private readonly namespace: string | undefined,
    readonly statistics: Statistics,
  ) {}

  static async read(query: RawQuery, dialect: Dialect, namespace: string | undefined): Promise<Catalog> {
    const catalog = new Catalog(dialect, namespace, await Statistics.read(query, dialect, namespace));
    for (const row of await query(dialect.columnsQuery)) {
      const [space = "", table = "", name = "", type = "", sqlType = ""] = row.slice(0, 5).map(String);
      const [nullable, hasDefault, generated] = row.slice(5).map(Number);
      const column = {
        namespace: space,
        table,
        name,
        type,
        sqlType,
        nullable: !!nullable,
        hasDefault: !!hasDefault,
        generated: !!generated,
      };
      addTo(catalog.tables, catalog.idOf(table, space), column);
    }
    for (const [table, engine] of dialect.noRollbackQuery ? await query(dialect.noRollbackQuery) : []) {
      catalog.engines.set(catalog.fold(String(table)), String(engine));
    }
    return catalog;
  }

  /** The table's engine, if that cannot roll back. */
  engineWithoutRollback(table: string): string | undefined {
    return this.engines.get(this.fold(table));
  }

  columnsOf(table: string, namespace?: string | null): readonly StoredColumn[] | undefined {
    return this.tables.get(this.idOf(table, namespace ?? this.namespace ?? ""));
  }

  column(table: string, namespace: string | null | undefined, name: string): StoredColumn | undefined {
    return this.columnsOf(table, namespace)?.find((column) => this.fold(column.name) === this.fold(name));
  }

  private idOf(table: string, namespace: string): string {
    return JSON.stringify([namespace, this.fold(table)]);
  }

  /** Only PostgreSQL tells names apart by their case. */
  private fold(name: string): string {
    return this.dialect.provider === "postgresql" ? name : name.toLowerCase();
  }
}
