import type { Client } from "../database/client/client.js";
import { carryOver } from "./carry-over.js";
import { Expiring } from "./ttl-store.js";
import { History } from "./history.js";
import { checkFormat, signingKeyOf } from "./settings.js";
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
  readonly sessions: Expiring;
  readonly signInLinks: Expiring;
  readonly waitingEdits: Expiring;
  readonly waitingImports: Expiring;
  readonly throttle: Throttle;
  readonly history: History;
  close(): Promise<void>;
}

export async function openBeside(folder: StateFolder, claim: StateClaim): Promise<Store> {
  return openFile(await findOrCreateStateFile(folder, claim));
}

export async function openFile({ client, path, note }: StateFile): Promise<Store> {
  return { ...(await storeOf(client, false, () => client.$disconnect())), file: path, note };
}

export async function openInside(client: Client, folder: StateFolder, claim: StateClaim): Promise<Store> {
  await checkFormat(client, "the database");
  const beside = await findStateFile(folder, claim);
  if (beside) await carryOver(beside.client, client).finally(() => beside.client.$disconnect());
  return storeOf(client, true, () => Promise.resolve());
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
