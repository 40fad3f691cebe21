// What a PostgreSQL or MySQL URL asks for, whichever client it was written for.
import { existsSync } from "node:fs";
import { userInfo } from "node:os";
import { SetupError } from "../../util/setup-error.js";
import { type Tls, takeTls } from "./tls.js";
import { type DatabaseUrl, type Host, type Parameters, choose, parseUrl, refuse } from "./url.js";

interface Server {
  /** The name of the database, or of the host if the URL names no database. */
  readonly name: string;
  readonly database: string;
  readonly user: string;
  readonly password?: string;
  /** The first that answers is used. A host that starts with a slash is a socket. */
  readonly hosts: readonly Required<Host>[];
  readonly tls: Tls;
  readonly poolSize: number;
  /** Zero means no time-out. */
  readonly connectTimeoutMs: number;
  /** The parameters that go to the driver as they are. */
  readonly driverOptions: Readonly<Record<string, string>>;
  readonly readOnly?: boolean;
}

export interface PostgresqlTarget extends Server {
  readonly provider: "postgresql";
  /** The value of `schema`: one name, or several with commas between them. */
  readonly schema: string;
  readonly channelBinding: "disable" | "prefer" | "require";
  /** `target_session_attrs`: whether the server must take writes, or must not. */
  readonly wantsWritable?: boolean;
}

export interface MysqlTarget extends Server {
  readonly provider: "mysql";
}

export type ServerTarget = PostgresqlTarget | MysqlTarget;

/** psql reads each of these parameters from a variable too, such as `PGSSLCERT`. */
const securityVariables = [
  "sslrootcert",
  "sslcert",
  "sslkey",
  "sslcrl",
  "sslcrldir",
  "sslcertmode",
  "sslnegotiation",
  "sslminprotocolversion",
  "sslmaxprotocolversion",
  "channelbinding",
  "gssencmode",
  "requireauth",
  "requirepeer",
];

export function postgresqlTarget(address: string): PostgresqlTarget {
  const url = parseUrl(address);
  const { parameters } = url;
  parameters.fallBackOn("PGSSLMODE", "sslmode", "ssl");
  parameters.fallBackOn("PGREQUIRESSL", "requiressl", "sslmode", "ssl");
  for (const name of securityVariables) parameters.fallBackOn(`PG${name.toUpperCase()}`, name);
  const setting = <Meaning>(name: string, meanings: Record<string, Meaning>): Meaning | undefined => {
    const parameter = parameters.take(name);
    return parameter && choose(parameter, meanings);
  };
  // These values ask for the default behaviour, so they can be ignored.
  setting("gssencmode", { disable: true, prefer: true });
  setting("sslsni", { 1: true });
  setting("sslcompression", { 0: true });
  const negotiation = setting("sslnegotiation", { postgres: "postgres", direct: "direct" });
  const { PGUSER, PGDATABASE } = process.env;
  const user = parameters.take("user")?.value ?? (url.user || PGUSER || userInfo().username);
  const named = parameters.take("dbname")?.value ?? url.database;
  const attributes = {
    any: undefined,
    "prefer-standby": undefined,
    "read-write": true,
    primary: true,
    "read-only": false,
    standby: false,
  };
  const target = {
    provider: "postgresql" as const,
    name: named || url.hosts[0]!.host || user,
    database: named || PGDATABASE || user,
    user,
    schema: parameters.take("schema")?.value ?? "public",
    channelBinding:
      setting("channelbinding", { disable: "disable", prefer: "prefer", require: "require" } as const) ?? "prefer",
    wantsWritable: setting("targetsessionattrs", attributes),
    ...takeCommon(url, "postgresql"),
  };
  const servername = parameters.take("host")?.value;
  const hostAddress = parameters.take("hostaddr")?.value;
  const hosts = postgresqlHosts(url.hosts, hostAddress ?? servername, parameters.take("port")?.value);
  // With `hostaddr`, the host name is used only to check the certificate.
  const certified = hostAddress && (servername ?? url.hosts[0]!.host);
  return {
    ...target,
    hosts,
    tls: { ...target.tls, options: { ...(certified && { host: certified }), ...target.tls.options } },
    driverOptions: { ...parameters.rest(), ...(negotiation && { sslnegotiation: negotiation }) },
  };
}

function postgresqlHosts(
  inUrl: readonly Host[],
  names: string | undefined,
  ports: string | undefined,
): Required<Host>[] {
  const { PGHOST, PGPORT } = process.env;
  const listed = (names ?? (inUrl[0]!.host === "" ? PGHOST : undefined))?.split(",") ?? inUrl.map(({ host }) => host);
  const numbers = ports?.split(",").map(Number) ?? inUrl.map(({ port }) => port);
  return listed.flatMap((host, index) => {
    const port = (numbers.length === 1 ? numbers[0] : numbers[index]) || Number(PGPORT) || 5432;
    const sockets = ["/var/run/postgresql", "/tmp"].filter((folder) => existsSync(`${folder}/.s.PGSQL.${port}`));
    return (host === "" ? [...sockets, "localhost"] : [host]).map((each) => ({ host: each, port }));
  });
}

export function mysqlTarget(address: string): MysqlTarget {
  const url = parseUrl(address);
  const { parameters, database } = url;
  if (database === "") {
    throw new SetupError("The URL names no database. Add its name, as in mysql://user:password@host/shop.");
  }
  // The driver mangles text in any character set but utf8mb4. The server converts for each column.
  parameters.takeAll("charset", "charsetnumber");
  const collation = parameters.take("collation")?.value;
  // Prisma writes the path between brackets.
  const socket = parameters.take("socket", "socketpath", "unixsocket")?.value.replace(/^\((.*)\)$/, "$1");
  const [host, port] = [socket ?? parameters.take("host")?.value, parameters.takeNumber("port")];
  return {
    provider: "mysql",
    name: database,
    database,
    user: parameters.take("user")?.value ?? (url.user || userInfo().username),
    hosts: url.hosts.map((each) => ({ host: host ?? (each.host || "localhost"), port: port ?? each.port ?? 3306 })),
    ...takeCommon(url, "mysql"),
    driverOptions: {
      ...(collation && /^utf8mb4_/i.test(collation) && { collation }),
      ...takePasswordOptions(parameters),
      ...parameters.rest(),
    },
  };
}

/** How a password may travel without TLS. The driver has its own names for the options of the mysql client. */
function takePasswordOptions(parameters: Parameters): Record<string, string> {
  const retrieval = parameters.take("allowpublickeyretrieval", "getserverpublickey");
  const key = parameters.take("serverpublickeypath", "cachingrsapublickey", "rsapublickey")?.value;
  const restrictedAuth = parameters.take("restrictedauth")?.value;
  return {
    ...(retrieval && {
      allowPublicKeyRetrieval: choose(retrieval, { true: "true", 1: "true", false: "false", 0: "false" }),
    }),
    ...(key && { rsaPublicKey: key, cachingRsaPublicKey: key }),
    ...(restrictedAuth && { restrictedAuth }),
  };
}

function takeCommon(
  { parameters, password }: DatabaseUrl,
  provider: ServerTarget["provider"],
): Pick<Server, "password" | "tls" | "poolSize" | "connectTimeoutMs"> {
  // The MariaDB driver's own `connectTimeout` is in milliseconds, and everybody else's `connect_timeout` in seconds.
  const timeout = parameters.take("connecttimeout");
  if (timeout && !/^\d+$/.test(timeout.value)) refuse(timeout, "it is not a number");
  return {
    password: parameters.take("password")?.value ?? (password || undefined),
    tls: takeTls(parameters, provider),
    poolSize: parameters.takeNumber("connectionlimit") || 10,
    connectTimeoutMs: timeout ? Number(timeout.value) * (timeout.name === "connectTimeout" ? 1 : 1000) : 5000,
  };
}

/** Warns that `require` checks no certificate, since it does in node-postgres. */
export function tlsNotes({ provider, tls, hosts }: ServerTarget): string[] {
  if (provider !== "postgresql" || tls.mode !== "require" || hosts.every(isLocal)) return [];
  return [
    "The connection is encrypted, but the server's certificate is not checked. To check it, use sslmode=verify-full.",
  ];
}

export function isSocket({ host }: Host): boolean {
  return host.startsWith("/");
}

export function isLocal(address: Host): boolean {
  return isSocket(address) || /^(localhost|127\.\d+\.\d+\.\d+|::1)$/i.test(address.host);
}

export function describeHost(address: Required<Host>): string {
  const { host, port } = address;
  return isSocket(address) ? host : `${host.includes(":") ? `[${host}]` : host}:${port}`;
}

/** Formats the hosts for comparison. Every name of the local machine gives the same result. */
export function addressOf(hosts: readonly Required<Host>[]): string {
  return [...new Set(hosts.map((each) => describeHost(isLocal(each) ? { ...each, host: "localhost" } : each)))].join();
}
