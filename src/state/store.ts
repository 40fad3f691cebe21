import type { Client } from "../database/client/client.js";
import { copyStateInside } from "./carry-over.js";
import { TtlStore } from "./ttl-store.js";
import { History } from "./history.js";
import { checkFormat, readSigningKey } from "./settings.js";
import {
  type StateClaim,
  type StateFile,
  type StateFolder,
  findOrCreateStateFile,
  findStateFile,
} from "./state-files.js";
import { Throttle } from "./throttle.js";
import { Users } from "./users.js";

/** Regraft's own records, in either of their two homes. */
export interface Store {
  /** Absent when they are inside the database. */
  readonly file?: string;
  /** What the developer should know about where they are. */
  readonly note?: string;
  readonly signingKey: string;
  readonly users: Users;
  readonly sessions: TtlStore;
  readonly signInLinks: TtlStore;
  readonly pendingEdits: TtlStore;
  readonly pendingImports: TtlStore;
  readonly throttle: Throttle;
  readonly history: History;
  close(): Promise<void>;
}

export async function openFileStore(folder: StateFolder, claim: StateClaim): Promise<Store> {
  return openFile(await findOrCreateStateFile(folder, claim));
}

export async function openFile({ client, path, note }: StateFile): Promise<Store> {
  return { ...(await storeOf(client, false, () => client.$disconnect())), file: path, note };
}

export async function openDatabaseStore(client: Client, folder: StateFolder, claim: StateClaim): Promise<Store> {
  await checkFormat(client, "the database");
  const beside = await findStateFile(folder, claim);
  if (beside) await copyStateInside(beside.client, client).finally(() => beside.client.$disconnect());
  return storeOf(client, true, () => Promise.resolve());
}

async function storeOf(client: Client, inside: boolean, close: () => Promise<void>): Promise<Store> {
  const [sessions, signInLinks] = [new TtlStore(client, "session"), new TtlStore(client, "link")];
  const throttle = new Throttle(client);
  return {
    signingKey: await readSigningKey(client),
    users: new Users(client, [sessions, signInLinks], throttle),
    sessions,
    signInLinks,
    throttle,
    pendingEdits: new TtlStore(client, "edit"),
    pendingImports: new TtlStore(client, "import"),
    history: new History(client, inside),
    close,
  };
}
