import type { SqlDriverAdapterFactory } from "@prisma/driver-adapter-utils";
import type { Target } from "./target.js";

/** Each driver is loaded only when it is needed. `namespace` is the PostgreSQL schema of the models that name none. */
export async function createAdapter(target: Target, namespace?: string): Promise<SqlDriverAdapterFactory> {
  switch (target.provider) {
    case "sqlite":
      return new (await import("../prisma-internals/sqlite/adapter.js")).SqliteAdapter(target);
    case "postgresql":
      return (await import("./postgresql-adapter.js")).postgresqlAdapter(target, namespace);
    case "mysql":
      return (await import("./mysql-adapter.js")).mysqlAdapter(target);
  }
}
