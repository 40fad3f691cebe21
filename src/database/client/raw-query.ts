import type { Client, Row } from "./client.js";

/** Runs SQL that needs no models. A number may come back as a number, a bigint or text, depending on the driver. */
export type RawQuery = <Result = Row>(sql: string, ...texts: string[]) => Promise<Result[]>;

export function rawQueryOn(client: Client): RawQuery {
  return (sql, ...texts) => client.$queryRawUnsafe(sql, ...texts);
}
