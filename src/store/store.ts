import { closeSync, existsSync, openSync } from "node:fs";
import { join } from "node:path";
import type { Client, RootClient } from "../data/client.js";
import { connect } from "../data/connecting/connect.js";
import { parseSource } from "../schema/source.js";
import { carryOver } from "./carry-over.js";
import { Expiring } from "./expiring.js";
import { History } from "./history.js";
import { besideTables, storeModelsText } from "./models.js";
import { checkFormat, signingKeyOf } from "./settings.js";
import { Throttle } from "./throttle.js";
import { Users } from "./users.js";

/** Regraft's own records, in either of their two homes. */
export interface Store {
  readonly signingKey: string;
  readonly users: Users;
  readonly sessions: Expiring;
  readonly signInLinks: Expiring;
  readonly waitingEdits: Expiring;
  readonly waitingImports: Expiring;
  readonly throttle: Throttle;
  readonly history: History;
  close(): Promise<void>;
}

export interface StateFolder {
  readonly path: string;
  /** Where generated clients are kept. */
  readonly clients: string;
}

export async function openBeside(state: StateFolder): Promise<Store> {
  const client = await besideClient(state);
  return storeOf(client, false, () => client.$disconnect());
}

export async function openInside(client: Client, state: StateFolder): Promise<Store> {
  await checkFormat(client, "the database");
  if (existsSync(besideFile(state))) {
    const beside = await besideClient(state);
    await carryOver(beside, client).finally(() => beside.$disconnect());
  }
  return storeOf(client, true, () => Promise.resolve());
}

function besideFile(state: StateFolder): string {
  return join(state.path, "state.db");
}

async function besideClient(state: StateFolder): Promise<RootClient> {
  const file = besideFile(state);
  closeSync(openSync(file, "a", 0o600));
  const { text } = parseSource(
    `datasource db {\n  provider = "sqlite"\n}\n${storeModelsText("sqlite")}`,
    "Regraft's own schema",
  );
  const { client } = await connect({ provider: "sqlite", name: "state", file }, text, state.clients);
  await client.$queryRawUnsafe("PRAGMA journal_mode = WAL");
  // A save writes here four times. A crash of the process still loses nothing, and a power cut only the last seconds.
  await client.$queryRawUnsafe("PRAGMA synchronous = NORMAL");
  for (const statement of besideTables) await client.$executeRawUnsafe(statement);
  await checkFormat(client, file);
  return client;
}

async function storeOf(client: Client, inside: boolean, close: () => Promise<void>): Promise<Store> {
  const [sessions, signInLinks] = [new Expiring(client, "session"), new Expiring(client, "link")];
  const throttle = new Throttle(client);
  return {
    signingKey: await signingKeyOf(client),
    users: new Users(client, [sessions, signInLinks], throttle),
    sessions,
    signInLinks,
    throttle,
    waitingEdits: new Expiring(client, "edit"),
    waitingImports: new Expiring(client, "import"),
    history: new History(client, inside),
    close,
  };
}
