// Takes a database URL apart. `URL` cannot: psql allows an empty host after a user, and a list of hosts.
import { unescape } from "node:querystring";
import { SetupError } from "../../util/setup-error.js";

export interface Host {
  /** A name, an address, or the path of a socket. Empty when the URL names none. */
  readonly host: string;
  readonly port?: number;
}

export interface DatabaseUrl {
  readonly user: string;
  readonly password: string;
  readonly hosts: readonly Host[];
  readonly database: string;
  readonly parameters: Parameters;
}

const urlPattern =
  /^[^:]+:\/\/(?:([^/?#:]*)(?::([^/?#]*))?@)?([^/?#@]*)(?:\/([^?#]*)(?:\?([^#]*))?(?:#.*)?|\?([^#]*))?$/s;

export function parseUrl(url: string): DatabaseUrl {
  const match = urlPattern.exec(url.trim());
  const hosts = match?.[3]?.split(",").map((part) => /^(?:\[(.*)\]|([^:]*))(?::(\d{0,5}))?$/.exec(part));
  if (!match || !hosts?.every((host) => host !== null)) {
    throw new SetupError("The database URL is malformed. Special characters in a password must be percent-encoded.");
  }
  const [, user = "", password = "", , database = "", query = match[6]] = match;
  return {
    user: unescape(user),
    password: unescape(password),
    hosts: hosts.map(([, address, name = "", port]) => ({
      host: unescape(address ?? name),
      port: Number(port) || undefined,
    })),
    database: unescape(database),
    parameters: new Parameters(query ?? ""),
  };
}

export interface Parameter {
  /** The name as it was written in the URL. */
  readonly name: string;
  readonly value: string;
}

const aboutSecurity =
  /ssl|tls|cert|crl|cipher|encrypt|secur|trust|verify|require|auth|gss|krb|channel|key|passfile|^service$/i;

/** A URL's parameters. `sslmode`, `ssl-mode` and `sslMode` are one name, since each client spells it differently. */
export class Parameters {
  private left: Parameter[];

  constructor(query: string) {
    this.left = [...new URLSearchParams(query)].map(([name, value]) => ({ name, value }));
  }

  /** Takes out every parameter that has one of these names, which are given in lower case and without separators. */
  takeAll(...names: string[]): Parameter[] {
    const taken = this.left.filter(({ name }) => names.includes(simplify(name)));
    this.left = this.left.filter((parameter) => !taken.includes(parameter));
    return taken;
  }

  /** Removes a parameter and returns it. If it is repeated, the last one wins, as in psql. */
  take(...names: string[]): Parameter | undefined {
    return this.takeAll(...names).findLast(({ value }) => value !== "");
  }

  /** Removes a parameter and returns it as a number that is not negative. */
  takeNumber(...names: string[]): number | undefined {
    const parameter = this.take(...names);
    if (parameter && !/^\d+(\.\d+)?$/.test(parameter.value)) refuse(parameter, "it is not a number");
    return parameter && Number(parameter.value);
  }

  /** Lets an environment variable stand in for a parameter that the URL lacks. */
  fallBackOn(variable: string, ...names: [string, ...string[]]): void {
    const value = process.env[variable];
    if (!value || this.left.some(({ name }) => names.includes(simplify(name)))) return;
    this.left.push({ name: names[0], value });
  }

  /** Returns the remaining parameters. Throws if one is about security, because it would be ignored. */
  rest(): Record<string, string> {
    const ignored = this.left.find(({ name }) => aboutSecurity.test(name));
    if (ignored) {
      throw new SetupError(
        `Regraft does not support the connection parameter "${ignored.name}", and will not ignore one about security. Take it out of the URL.`,
      );
    }
    return Object.fromEntries(this.left.map(({ name, value }) => [name, value]));
  }
}

function simplify(name: string): string {
  return name.toLowerCase().replace(/[-_]/g, "");
}

export function refuse({ name, value }: Parameter, reason: string): never {
  throw new SetupError(`The connection parameter ${name}=${value} cannot be used, because ${reason}.`);
}

/** Looks a parameter's value up among those that it can have. */
export function choose<Meaning>(parameter: Parameter, meanings: Readonly<Record<string, Meaning>>): Meaning {
  const found = Object.keys(meanings).find((value) => simplify(value) === simplify(parameter.value));
  return found === undefined
    ? refuse(parameter, `it must be one of: ${Object.keys(meanings).join(", ")}`)
    : meanings[found]!;
}
