import pg from "pg";
import { parseOffset } from "../../column-types/dates.js";
import type { PostgresqlTarget } from "./server-target.js";

const oids = { text: 25, timestamptz: 1184, timestamptzArray: 1185, firstUserDefined: 16_384 };

/** The built-in types that Prisma's adapter converts, and then their arrays. It refuses the other built-in ones. */
const convertedOids = new Set([
  ...[16, 17, 20, 21, 23, 26, 114, 700, 701, 790, 1082, 1083, 1114, 1184, 1266, 1700, 2950, 3802],
  ...[143, 199, 651, 791, 1000, 1001, 1002, 1005, 1007, 1009, 1014, 1015, 1016, 1021, 1022, 1028, 1041, 1115],
  ...[1182, 1183, 1185, 1231, 1561, 1563, 2951, 3807],
]);

type Parser = (text: string) => unknown;
interface QueryConfig {
  readonly text: string;
  readonly types?: { getTypeParser(oid: number, format: string): Parser };
}

/**
 * node-postgres's client, changed so that it needs no start-up option and no setting that outlasts a transaction.
 * A pooler would refuse the first, and pass the second on to other programs.
 */
export function createDriverClass({ channelBinding, readOnly }: PostgresqlTarget): typeof pg.Client {
  return class extends pg.Client {
    dateStyle = "ISO";

    constructor(config?: string | pg.ClientConfig) {
      super(config);
      this.connection.on("parameterStatus", ({ parameterName, parameterValue }: Record<string, string>) => {
        if (parameterName === "DateStyle") this.dateStyle = parameterValue!;
      });
      // Report the types that the adapter would refuse as text, which is how they arrive.
      this.connection.on("rowDescription", ({ fields }: { fields: { dataTypeID: number }[] }) => {
        for (const field of fields) {
          if (field.dataTypeID < oids.firstUserDefined && !convertedOids.has(field.dataTypeID)) {
            field.dataTypeID = oids.text;
          }
        }
      });
      if (channelBinding === "require") requireChannelBinding(this.connection);
    }

    // eslint-disable-next-line @typescript-eslint/no-explicit-any -- it has ten overloads.
    override query(config: any, ...rest: unknown[]): any {
      const send = super.query.bind(this) as (...args: unknown[]) => unknown;
      if (typeof config === "string") return send(config, ...rest);
      const { text, types } = config as QueryConfig;
      const begin = readOnly && text === "BEGIN" ? { text: "BEGIN READ ONLY" } : {};
      return send({ ...config, ...begin, types: types && withOffsets(types) }, ...rest);
    }
  };
}

/** Prisma reads only ISO dates. The setting keeps the day/month order, and poolers track it for each client. */
export async function useIsoDates(client: pg.ClientBase): Promise<void> {
  if (!(client as { dateStyle?: string }).dateStyle?.startsWith("ISO")) await client.query("SET DateStyle = ISO");
}

/** Enforces channel binding, which the driver silently skips if the server lacks it. These listeners run first. */
function requireChannelBinding(connection: pg.Connection): void {
  let isBound = false;
  const hangUp = (): void =>
    void connection.stream.destroy(new Error("channel_binding=require, but the server did not offer channel binding"));
  connection.on("authenticationSASL", ({ mechanisms }: { mechanisms: string[] }) => {
    if (!mechanisms.includes("SCRAM-SHA-256-PLUS")) hangUp();
  });
  connection.on("authenticationSASLFinal", () => (isBound = true));
  connection.on("authenticationCleartextPassword", hangUp).on("authenticationMD5Password", hangUp);
  // The driver has already buffered the messages after this one, so stop it from handling those too.
  connection.on("authenticationOk", () => {
    if (isBound) return;
    connection.removeAllListeners("readyForQuery");
    hangUp();
  });
}

/** Prisma's adapter would cut the offset off a `timestamptz`, and take the rest for UTC. */
function withOffsets(types: NonNullable<QueryConfig["types"]>): QueryConfig["types"] {
  return {
    getTypeParser(oid, format) {
      const parse = types.getTypeParser(oid, format);
      const isMoment = oid === oids.timestamptz || oid === oids.timestamptzArray;
      return isMoment ? (text) => parse(text.replace(momentPattern, inUtc)) : parse;
    },
  };
}

const momentPattern = /(\d{4,6})-(\d\d-\d\d) (\d\d:\d\d:\d\d)(\.\d+)?((?!\+00(?!:))[+-][\d:]+)( BC)?/g;

function inUtc(whole: string, ...[year, day, time, fraction = "", offset, era]: (string | undefined)[]): string {
  const number = era ? 1 - Number(year) : Number(year);
  const clock = Date.parse(`${number < 0 ? "-" : "+"}${String(Math.abs(number)).padStart(6, "0")}-${day}T${time}Z`);
  const utc = new Date(clock - parseOffset(offset!)).toJSON() ?? "";
  // A value without a four-digit year stays unreadable, so that it is read again as text.
  return /^(?!0000)\d{4}-/.test(utc) ? `${utc.slice(0, 10)} ${utc.slice(11, 19)}${fraction}+00` : `?${whole}`;
}
