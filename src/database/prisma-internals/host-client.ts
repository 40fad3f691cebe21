import type { Provider } from "../../schema/model.js";
import { SetupError } from "../../util/setup-error.js";
import type { SchemaSource } from "../../schema/build/source.js";
import { type RootClient, delegateOf } from "../client/client.js";
import type { Dialect } from "../dialects/dialect.js";
import { dialects } from "../dialects/dialects.js";

interface AdapterConfig {
  readonly connectionString?: string;
  readonly host?: string;
  readonly port?: number;
  readonly max?: number;
}

/** The private properties of a Prisma client that Regraft reads. There is no public API for them. */
interface ClientInternals {
  readonly _activeProvider?: string;
  readonly _clientVersion?: string;
  readonly _extensions?: { isEmpty?(): boolean };
  readonly _engineConfig?: {
    readonly adapter?: {
      readonly adapterName?: string;
      readonly options?: { readonly schema?: string };
      readonly config?: AdapterConfig;
    };
  };
  readonly _runtimeDataModel?: {
    readonly models?: Record<string, { readonly fields: readonly { name: string }[] } | undefined>;
  };
}

/** The part of a `Connection` that can be read from a host's client. */
interface HostConnection {
  readonly client: RootClient;
  readonly dialect: Dialect;
  readonly namespace?: string;
  readonly isHostClient?: boolean;
  readonly extended?: boolean;
}

/** Checks that the host application's client fits the schema, and describes its connection. */
export function wrapHostClient(prisma: unknown, source: SchemaSource, origin: string): HostConnection {
  const client = prisma as (RootClient & ClientInternals) | undefined;
  if (typeof client?.$transaction !== "function") {
    throw new SetupError(
      "The option prisma must be your Prisma client, as in { prisma: new PrismaClient({ adapter }) }.",
    );
  }
  const [major = 0, minor = 0] = (client._clientVersion ?? "").split(".").map(Number);
  // An older client takes the `DbNull` of another copy of Prisma for an object, and stores `{}`.
  if (major > 0 && (major < 7 || (major === 7 && minor < 5))) {
    throw new SetupError(
      `Your client is of Prisma ${client._clientVersion}, and Regraft needs 7.5 or later. Upgrade Prisma and run "prisma generate", ` +
        'or run "npx regraft" beside your application, which has a client of its own.',
    );
  }
  const provider = client._activeProvider?.replace(/^postgres$/, "postgresql") as Provider | undefined;
  if (provider && provider !== source.provider) {
    throw new SetupError(`${origin} is for ${source.provider}, but the Prisma client is for ${provider}.`);
  }
  const [lacking] = listMissingFields(client, source);
  if (lacking) throw new SetupError(`${origin} has ${lacking}, but the Prisma client does not. Run "prisma generate".`);
  const namespace =
    source.provider === "postgresql" ? (client._engineConfig?.adapter?.options?.schema ?? "public") : undefined;
  return {
    client,
    dialect: dialects[source.provider],
    namespace,
    isHostClient: true,
    extended: client._extensions?.isEmpty?.() !== true,
  };
}

function listMissingFields(client: RootClient & ClientInternals, source: SchemaSource): string[] {
  return source.datamodel.models.flatMap(({ name, fields }) => {
    try {
      delegateOf(client, name);
    } catch {
      return [`the model ${name}`];
    }
    const known = client._runtimeDataModel?.models?.[name]?.fields ?? fields;
    return fields
      .filter((field) => !known.some((each) => each.name === field.name))
      .map((field) => `the field ${name}.${field.name}`);
  });
}

/** Why nothing may be written through this client, if that is so. A SQLite adapter that cannot be identified is unsafe. */
export function whyAdapterIsUnsafe({ client, dialect }: HostConnection): string | undefined {
  if (dialect.provider !== "sqlite") return undefined;
  const name = (client as ClientInternals)._engineConfig?.adapter?.adapterName;
  if (typeof name !== "string" || name === "") {
    return (
      "Regraft will not write through this client, because it cannot tell which SQLite adapter the client has, and " +
      "@prisma/adapter-better-sqlite3 would lose your application's writes. If it has another, set allowUnsafeAdapter: true."
    );
  }
  if (!name.includes("better-sqlite3")) return undefined;
  return (
    "Regraft will not write through @prisma/adapter-better-sqlite3. That adapter runs your application's queries inside " +
    "whichever transaction is open, so a rollback of Regraft's would erase them. Use @prisma/adapter-libsql instead. " +
    "If nothing else ever writes through this client, set allowUnsafeAdapter: true."
  );
}

/** The settings that the host gave to its PostgreSQL adapter. The other adapters keep theirs in private fields. */
export function readAdapterConfig({ client }: HostConnection): AdapterConfig {
  return (client as ClientInternals)._engineConfig?.adapter?.config ?? {};
}
