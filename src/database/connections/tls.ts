// The TLS parameters of psql, the mysql client, Prisma, JDBC and the Node drivers, as one set of settings.
import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { type ConnectionOptions, type SecureVersion, rootCertificates } from "node:tls";
import { type Parameter, type Parameters, choose, refuse } from "./url.js";

/** From the weakest to the strongest. */
const modes = ["disable", "prefer", "require", "verify-ca", "verify-full"] as const;
export type TlsMode = (typeof modes)[number];

export interface Tls {
  readonly mode: TlsMode;
  readonly options: ConnectionOptions;
}

/** The range of TLS modes that one parameter allows. */
interface Demand {
  readonly parameter: Parameter;
  readonly least: TlsMode;
  readonly most?: TlsMode;
}

type Range = Omit<Demand, "parameter">;

const off: Range = { least: "disable", most: "disable" };
const unchecked: Range = { least: "require", most: "require" };
const checked: Range = { least: "verify-full" };
const any: Range = { least: "disable" };

const modeValues: Readonly<Record<string, Range>> = {
  disable: off,
  allow: { least: "prefer" },
  prefer: { least: "prefer" },
  require: { least: "require" },
  "verify-ca": { least: "verify-ca" },
  "verify-full": checked,
  "no-verify": unchecked,
  disabled: off,
  preferred: { least: "prefer" },
  required: { least: "require" },
  verify_identity: checked,
};

/** Reads the TLS settings, and removes their parameters from `parameters`. */
export function takeTls(parameters: Parameters, provider: "postgresql" | "mysql"): Tls {
  const options = takeFiles(parameters, provider);
  const demands = takeDemands(parameters, provider, options);
  const rank = (mode: TlsMode): number => modes.indexOf(mode);
  const [floor] = demands.toSorted((a, b) => rank(b.least) - rank(a.least));
  const [ceiling] = demands.filter(({ most }) => most).sort((a, b) => rank(a.most!) - rank(b.most!));
  if (floor && ceiling && rank(floor.least) > rank(ceiling.most!)) {
    refuse(ceiling.parameter, `${floor.parameter.name}=${floor.parameter.value} asks for more`);
  }

  // Naming a certificate raises the mode, because it would otherwise not be checked or sent.
  const implied = options.ca ? "verify-ca" : options.cert || options.pfx || options.crl ? "require" : "prefer";
  let mode =
    modes[Math.min(rank(ceiling?.most ?? "verify-full"), Math.max(rank(floor?.least ?? "prefer"), rank(implied)))]!;
  const usual = join(homedir(), ".postgresql", "root.crt");
  if (provider === "postgresql" && !options.ca && !ceiling && rank(mode) >= rank("require") && existsSync(usual)) {
    options.ca = readFileSync(usual);
    if (mode === "require") mode = "verify-ca";
  }
  if (options.crl && !mode.startsWith("verify") && !ceiling) mode = "verify-ca";
  // Anybody can get a certificate from a public authority, so the host name must be checked too.
  if (mode === "verify-ca" && (!options.ca || options.ca === system)) mode = "verify-full";
  if (mode === "verify-full" && (!options.ca || options.ca === system)) options.ca = systemAuthorities();
  if (options.ca === system) delete options.ca;
  const verification = { rejectUnauthorized: mode.startsWith("verify") };
  return {
    mode,
    options: { ...options, ...verification, ...(mode === "verify-ca" && { checkServerIdentity: () => undefined }) },
  };
}

function takeDemands(parameters: Parameters, provider: string, options: ConnectionOptions): Demand[] {
  const take = (names: string[], values: Readonly<Record<string, Range>>): Demand[] =>
    parameters.takeAll(...names).map((parameter) => ({ parameter, ...choose(parameter, values) }));
  const flag = (on: Range, otherwise: Range): Record<string, Range> => ({
    true: on,
    1: on,
    false: otherwise,
    0: otherwise,
  });
  // Prisma for PostgreSQL, unlike Prisma for MySQL, does not take this as asking for TLS.
  const lenient: Range = provider === "mysql" ? unchecked : { least: "prefer", most: "require" };
  const named = take(["sslmode"], modeValues);
  const demands = [
    ...named,
    ...take(["sslaccept"], { strict: checked, accept_invalid_certs: lenient }),
    ...take(["requiressl"], flag({ least: "require" }, any)),
    ...take(["usessl"], flag({ least: "require" }, off)),
    ...take(["verifyservercertificate", "sslverifycert"], flag({ least: "verify-ca" }, { ...any, most: "require" })),
    ...take(["sslverifyservercert", "sslverifyidentity"], flag(checked, any)),
    ...take(["tls"], { ...flag(checked, off), "skip-verify": unchecked, preferred: { least: "prefer" } }),
  ];
  // This node-postgres parameter selects psql's meaning of `sslmode`, which Regraft always uses.
  parameters.takeAll("uselibpqcompat");
  const saysHowToCheck =
    named.some(({ least }) => least === "require") ||
    demands.some(({ least, most }) => least === "verify-ca" || most === "require");
  for (const parameter of parameters.takeAll("ssl")) {
    // `ssl=true` alone asks for a checked certificate. Beside a parameter that says how to check, it only turns TLS on.
    const on: Range = saysHowToCheck ? { least: "require" } : checked;
    const range = parameter.value.startsWith("{")
      ? takeJson(parameter, options)
      : choose<Range>(parameter, { ...flag(on, off), require: { least: "require" }, "no-verify": unchecked });
    demands.push({ parameter, ...range });
  }
  return demands;
}

const jsonOptions = ["ca", "cert", "key", "passphrase", "ciphers", "minVersion", "maxVersion", "servername"];

/** `ssl={"rejectUnauthorized":true}`, as the mysql2 driver takes it. */
function takeJson({ name, value }: Parameter, options: ConnectionOptions): Range {
  // Do not repeat the value in errors, because it may hold a private key.
  const shown = { name, value: "{…}" };
  let given: Record<string, unknown>;
  try {
    given = JSON.parse(value) as Record<string, unknown>;
  } catch {
    return refuse(shown, "it is not JSON");
  }
  const { rejectUnauthorized, ...others } = given;
  const unknown = Object.keys(others).find((key) => !jsonOptions.includes(key));
  if (unknown) refuse(shown, `Regraft does not support "${unknown}" in it`);
  Object.assign(options, others);
  return rejectUnauthorized === false ? unchecked : checked;
}

/** The value of `sslrootcert` that selects the operating system's certificate authorities. */
const system = "system";

const versions = Object.fromEntries(
  ["TLSv1", "TLSv1.1", "TLSv1.2", "TLSv1.3"].map((name) => [name, name as SecureVersion]),
);

function takeFiles(parameters: Parameters, provider: string): ConnectionOptions {
  const read = (parameter: Parameter | undefined): Buffer | undefined => {
    if (!parameter) return undefined;
    // Prisma resolves a relative path against the folder of its schema.
    const path = [parameter.value, join("prisma", parameter.value)].find((each) => existsSync(each));
    try {
      return readFileSync(path ?? parameter.value);
    } catch (error) {
      return refuse(
        parameter,
        path ? `the file cannot be read (${(error as Error).message})` : "there is no such file",
      );
    }
  };
  const authority = parameters.take("sslrootcert", "sslca");
  const [certificate, key] = [parameters.take("sslcert"), parameters.take("sslkey")];
  const [cert, ca] = [read(certificate), authority?.value === system ? system : read(authority)];
  // For psql and mysql, `sslcert` is the client certificate, and comes with a key. For Prisma it is the authority.
  const isOwn = key !== undefined || !!cert?.includes("PRIVATE KEY");
  if (key && !cert) refuse(key, "its certificate is not named in sslcert");
  if (certificate && !isOwn && ca) refuse(certificate, "its key is not named in sslkey");
  const listed = parameters.take("tlsversion");
  const allowed = listed?.value.split(",").map((value) => choose({ ...listed, value }, versions));
  const version = (name: string): SecureVersion | undefined => {
    const parameter = provider === "postgresql" ? parameters.take(name) : undefined;
    return parameter && choose(parameter, versions);
  };
  const ciphers = [parameters.take("tlsciphersuites"), parameters.take("sslcipher")].flatMap(
    (each) => each?.value ?? [],
  );
  const options: ConnectionOptions = {
    ...(isOwn ? { ca, cert, key: read(key) ?? cert } : { ca: ca ?? cert }),
    pfx: read(parameters.take("sslidentity")),
    passphrase: parameters.take("sslpassword")?.value,
    crl: read(parameters.take("sslcrl")),
    ciphers: ciphers.join(":") || undefined,
    minVersion: allowed?.sort()[0] ?? version("sslminprotocolversion"),
    maxVersion: allowed?.at(-1) ?? version("sslmaxprotocolversion"),
  };
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
}

const systemBundles = ["/etc/ssl/certs/ca-certificates.crt", "/etc/pki/tls/certs/ca-bundle.crt", "/etc/ssl/cert.pem"];

/** Node trusts only a list of its own, and forgets `NODE_EXTRA_CA_CERTS` when it is given another. */
function systemAuthorities(): (string | Buffer)[] {
  const { SSL_CERT_FILE = systemBundles.find((path) => existsSync(path)), NODE_EXTRA_CA_CERTS } = process.env;
  const files = [SSL_CERT_FILE, NODE_EXTRA_CA_CERTS].filter((path) => path !== undefined && existsSync(path));
  return [...rootCertificates, ...files.map((path) => readFileSync(path!))];
}
