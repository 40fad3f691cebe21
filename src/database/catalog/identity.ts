// Tells databases apart, so that the history of one is never undone in another.
import { realpathSync } from "node:fs";
import type { Provider } from "../../schema/model.js";
import type { RawQuery } from "../client/raw-query.js";

export interface DatabaseIdentity {
  readonly provider: Provider;
  /** The database's name, or the real path of its file. */
  readonly name: string;
  /** The PostgreSQL schemas that were asked for. */
  readonly namespaces: readonly string[];
  /** Stays the same for the life of the server's data, and perhaps for a copy of it. */
  readonly server: string;
  /** Differs between a server and its copy. It may change with a restart. */
  readonly instance: string;
  /** The host and port that were connected to, if they are known. */
  readonly address?: string;
}

export async function readIdentity(
  query: RawQuery,
  provider: Provider,
  known: Pick<DatabaseIdentity, "namespaces" | "address">,
): Promise<DatabaseIdentity> {
  return { provider, ...known, ...(await readers[provider](query)) };
}

type Found = Pick<DatabaseIdentity, "name" | "server" | "instance">;

const readers: Readonly<Record<Provider, (query: RawQuery) => Promise<Found>>> = {
  async sqlite(query) {
    const [row] = await query<{ file: string }>("SELECT file FROM pragma_database_list WHERE name = 'main'");
    return { name: realPath(row?.file ?? ""), server: "", instance: "" };
  },

  async postgresql(query) {
    const [row] = await query<Omit<Found, "server">>(
      "SELECT current_database()::text AS name, extract(epoch FROM pg_postmaster_start_time())::text AS instance",
    );
    // Some hosting providers revoke access to this function.
    const [control] = await query<Pick<Found, "server">>(
      "SELECT system_identifier::text AS server FROM pg_control_system()",
    ).catch(() => []);
    return { ...row!, server: control?.server ?? "" };
  },

  // MariaDB has no permanent server id. Only MySQL executes the version comment.
  async mysql(query) {
    const [row] = await query<Record<"name" | "host" | "port" | "folder" | "uuid", string>>(
      `SELECT CAST(DATABASE() AS CHAR) AS name, CAST(@@hostname AS CHAR) AS host, CAST(@@port AS CHAR) AS port,
         CAST(@@datadir AS CHAR) AS folder, CAST(CONCAT('' /*!50708 , @@server_uuid */) AS CHAR) AS uuid`,
    );
    const { name, host, port, folder, uuid } = row!;
    // Ignore a host name that looks like Docker's, which changes each time the container is created.
    const lastingHost = /^[\da-f]{12}$/.test(host) ? "" : host;
    return { name, server: uuid || `${lastingHost}:${folder}`, instance: `${host}:${port}` };
  },
};

/** A remote libSQL database has a path on another machine. */
function realPath(file: string): string {
  try {
    return file && realpathSync(file);
  } catch {
    return file;
  }
}
