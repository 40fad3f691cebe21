import type { Model, Provider } from "../../schema/model.js";
import type { Catalog } from "./catalog.js";
import { readCatalog } from "./read-catalog.js";
import type { RawQuery } from "../client/raw-query.js";
import { TableGraph } from "./table-graph.js";

const mysqlCount = (view: string, schema: string): string =>
  `(SELECT count(*) FROM information_schema.${view} WHERE ${schema} = DATABASE())`;

/** Each gives a text that changes when a column, a foreign key, a trigger or a rule is added or dropped. */
const versionQueries: Readonly<Record<Provider, string>> = {
  sqlite: "SELECT CAST(schema_version AS TEXT) AS version FROM pragma_schema_version",
  postgresql: `SELECT concat_ws(' ', ${["pg_constraint", "pg_trigger", "pg_rewrite", "pg_inherits", "pg_policy"]
    .map((table) => `(SELECT sum(xmin::text::bigint) FROM ${table})`)
    .join()}, (SELECT sum(relnatts + relrowsecurity::int) FROM pg_class WHERE relkind IN ('r', 'p') AND relpersistence <> 't'),
    (SELECT count(*) FROM pg_attribute WHERE attisdropped)) AS version`,
  mysql: `SELECT CAST(CONCAT_WS(' ', ${mysqlCount("columns", "table_schema")}, ${mysqlCount("triggers", "event_object_schema")},
    (SELECT SUM(CRC32(CONCAT(constraint_name, delete_rule))) FROM information_schema.referential_constraints WHERE constraint_schema = DATABASE())) AS CHAR) AS version`,
};

/** Keeps the graph of tables current, because a migration may add a cascade while Regraft runs. */
export class GraphCache {
  private known?: { readonly version: string; readonly graph: TableGraph };
  private atStart?: TableGraph;

  constructor(
    private readonly catalog: Catalog,
    private readonly models: readonly Model[],
  ) {}

  async current(query: RawQuery): Promise<TableGraph> {
    const { provider, namespace } = this.catalog;
    const { version } = (await query<{ version: string }>(versionQueries[provider]))[0]!;
    if (this.known?.version !== version) {
      this.known = { version, graph: new TableGraph(await readCatalog(query, provider, namespace), this.models) };
    }
    return this.known.graph;
  }

  /** The graph as it was last read, for work that needs only columns which the models have. */
  get latest(): TableGraph {
    return this.known?.graph ?? (this.atStart ??= new TableGraph(this.catalog, this.models));
  }
}
