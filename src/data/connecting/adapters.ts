import type { SqlDriverAdapterFactory } from "@prisma/driver-adapter-utils";
import type { Target } from "./target.js";

/** Each driver is loaded only when it is needed. */
export async function adapterFor(target: Target): Promise<SqlDriverAdapterFactory> {
  switch (target.provider) {
    case "sqlite": {
      const { SqliteAdapter } = await import("./sqlite-adapter.js");
      return new SqliteAdapter(target);
    }
    case "postgresql": {
      const { PrismaPg } = await import("@prisma/adapter-pg");
      const url = new URL(target.url);
      // The adapter reads and writes `timestamptz` as if every session were in UTC.
      const settings = `-c TimeZone=UTC${target.readOnly ? " -c default_transaction_read_only=on" : ""}`;
      url.searchParams.set("options", `${url.searchParams.get("options") ?? ""} ${settings}`.trim());
      const pool = { connectionString: url.href, max: poolSizeOf(url), connectionTimeoutMillis: 5000 };
      return new PrismaPg(pool, { schema: namespaceOf(target) });
    }
    case "mysql": {
      const { PrismaMariaDb } = await import("@prisma/adapter-mariadb");
      const url = new URL(target.url);
      const defaults = {
        connectionLimit: String(poolSizeOf(url)),
        acquireTimeout: "5000",
        // The driver does not know Prisma's own ways to ask for TLS, and would connect without it.
        ...(["sslaccept", "sslcert"].some((name) => url.searchParams.has(name)) && { ssl: "true" }),
      };
      for (const [name, value] of Object.entries(defaults)) {
        if (!url.searchParams.has(name)) url.searchParams.set(name, value);
      }
      return new PrismaMariaDb(url.href);
    }
  }
}

export function namespaceOf(target: Target): string | undefined {
  return target.provider === "postgresql" ? (target.url.searchParams.get("schema") ?? "public") : undefined;
}

function poolSizeOf(url: URL): number {
  return Number(url.searchParams.get("connection_limit")) || 10;
}
