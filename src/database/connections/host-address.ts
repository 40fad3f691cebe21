import { readAdapterConfig } from "../prisma-internals/host-client.js";
import type { RootConnection } from "../query/connection.js";
import { addressOf } from "./server-target.js";
import { parseUrl } from "./url.js";

/** The server that a host application's client connects to. Only the PostgreSQL adapter reveals it. */
export function readHostAddress(connection: RootConnection): string | undefined {
  if (connection.dialect.provider !== "postgresql") return undefined;
  const { connectionString, host = "localhost", port = 5432 } = readAdapterConfig(connection);
  try {
    const hosts = connectionString === undefined ? [{ host, port }] : parseUrl(connectionString).hosts;
    return addressOf(hosts.map((each) => ({ host: each.host || "localhost", port: each.port ?? 5432 })));
  } catch {
    return undefined;
  }
}
