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
  openOrClaimStateFile,
} from "./state-files.js";
import { Throttle } from "./throttle.js";
import { Users } from "./users.js";
import { Drafts } from "./drafts.js";
import { SavedViews } from "./saved-views.js";
import { SecondFactors } from "./second-factors.js";
import { ReadCache } from "./read-cache.js";

/** The most records for each user. A waiting form or import takes one for every 4 MB. */
const quotas = { sessions: 100, pendingEdits: 40, pendingImports: 60 };

/** Regraft's own records, kept either in the application's database or in a separate SQLite state file. */
export interface Store {
  /** The path of the state file. Absent when the records are in the database. */
  readonly file?: string;
  /** A notice for the developer about where the records are kept. */
  readonly note?: string;
  readonly signingKey: string;
  readonly users: Users;
  readonly sessions: TtlStore;
  readonly signInLinks: TtlStore;
  readonly pendingEdits: TtlStore;
  readonly pendingImports: TtlStore;
  readonly drafts: Drafts;
  readonly views: SavedViews;
  readonly secondFactors: SecondFactors;
  /** What is remembered of a form after it was saved, since the browser can send it again. */
  readonly savedForms: TtlStore;
  readonly throttle: Throttle;
  readonly history: History;
  close(): Promise<void>;
}

export async function openFileStore(folder: StateFolder, claim: StateClaim): Promise<Store> {
  return openFile(await findOrCreateStateFile(folder, claim));
}

export async function openFile({ client, path, note }: StateFile): Promise<Store> {
  const cache = new ReadCache(path);
  const close = (): Promise<void> => {
    cache.close();
    return client.$disconnect();
  };
  return { ...(await createStore(client, false, cache)), file: path, note, close };
}

export async function openDatabaseStore(client: Client, folder: StateFolder, claim: StateClaim): Promise<Store> {
  await checkFormat(client, "the database");
  const stateFile = await openOrClaimStateFile(folder, claim);
  if (stateFile) await copyStateInside(stateFile.client, client).finally(() => stateFile.client.$disconnect());
  return { ...(await createStore(client, true, new ReadCache())), close: () => Promise.resolve() };
}

async function createStore(client: Client, isInSameDatabase: boolean, cache: ReadCache): Promise<Omit<Store, "close">> {
  const [sessions, signInLinks] = [
    new TtlStore(client, "session", quotas.sessions, cache),
    new TtlStore(client, "link"),
  ];
  const [throttle, drafts, views] = [new Throttle(client), new Drafts(client, cache), new SavedViews(client)];
  const pendingEdits = new TtlStore(client, "edit", quotas.pendingEdits);
  const pendingImports = new TtlStore(client, "import", quotas.pendingImports);
  const secondFactors = new SecondFactors(client);
  return {
    secondFactors,
    signingKey: await readSigningKey(client),
    users: new Users(client, cache, [sessions, signInLinks], throttle, secondFactors, [
      drafts,
      views,
      pendingEdits,
      pendingImports,
    ]),
    sessions,
    signInLinks,
    throttle,
    pendingEdits,
    pendingImports,
    drafts,
    views,
    savedForms: new TtlStore(client, "saved"),
    history: new History(client, isInSameDatabase),
  };
}
