import type { Provider } from "../../schema/model.js";
import type { RawQuery } from "../client/raw-query.js";
import type { Catalog } from "./catalog.js";
import { readMysql } from "./mysql.js";
import { readPostgresql } from "./postgresql.js";
import { readSqlite } from "./sqlite.js";

const readers = { sqlite: readSqlite, postgresql: readPostgresql, mysql: readMysql };

export async function readCatalog(query: RawQuery, provider: Provider, namespace = ""): Promise<Catalog> {
  return { provider, namespace, ...(await readers[provider](query)) };
}
