// A state folder holds one SQLite file for each database that was served from it: state.db, state.2.db and so on.
import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { DatabaseIdentity } from "../database/catalog/identity.js";
import type { RootClient } from "../database/client/client.js";
import { connect } from "../database/connections/connect.js";
import { SetupError, suggest } from "../util/setup-error.js";
import { parseSource } from "../schema/build/source.js";
import { stateFileTables, storeModelsText } from "./models.js";
import { type Owner, describeOwner, isSameDatabase, mergeOwners, ownerFor } from "./owner.js";
import { checkFormat, readSetting, readOrInitSetting, writeSetting } from "./settings.js";

export interface StateFolder {
  readonly path: string;
  /** Where generated clients are kept. */
  readonly clients: string;
}

/** Identifies the database whose state file is wanted. */
export interface StateClaim {
  readonly database: DatabaseIdentity;
  /** The name of a state file to assign to this database, whichever database it belonged to before. */
  readonly adopt?: string;
}

export interface StateFile {
  readonly path: string;
  readonly client: RootClient;
  /** A notice for the developer, such as why this is not the folder's first file. */
  readonly note?: string;
}

const nameFor = (number: number): string => (number === 1 ? "state.db" : `state.${number}.db`);

export function listStateFiles({ path }: StateFolder): string[] {
  const numbers = (existsSync(path) ? readdirSync(path) : []).flatMap((name) => {
    const match = /^state(?:\.([1-9]\d*))?\.db$/.exec(name);
    return match ? Number(match[1] ?? 1) : [];
  });
  return numbers.sort((a, b) => a - b).map(nameFor);
}

/** Opens the state file that belongs to the database, or else an unclaimed one. Undefined if there is neither. */
export async function openOrClaimStateFile(folder: StateFolder, claim: StateClaim): Promise<StateFile | undefined> {
  const names = listStateFiles(folder);
  if (names.length === 0 && claim.adopt === undefined) return undefined;
  const current = ownerFor(claim.database, folder.path);
  if (claim.adopt !== undefined) await adopt(folder, names, claim.adopt, current);
  const owners = new Map<string, Owner | undefined>();
  for (const name of names) owners.set(name, await withStateFile(folder, name, readOwner));
  const own = names.filter((name) => owners.get(name) && isSameDatabase(owners.get(name)!, current));
  const rankBySchemas = (name: string): number =>
    Number(owners.get(name)!.namespaces.join() === current.namespaces.join());
  own.sort((a, b) => rankBySchemas(b) - rankBySchemas(a));
  for (const name of [...own, ...names.filter((each) => !owners.get(each))]) {
    const file = await claimFile(folder, name, current);
    const others = names.slice(0, names.indexOf(name)).map((other) => [other, owners.get(other)] as const);
    if (file) {
      return {
        ...file,
        note: describeOtherDatabases(file.path, current, others) ?? describeCopy(file.path, owners.get(name), current),
      };
    }
  }
  return undefined;
}

export async function findOrCreateStateFile(folder: StateFolder, claim: StateClaim): Promise<StateFile> {
  for (;;) {
    const found = await openOrClaimStateFile(folder, claim);
    if (found) return found;
    const names = listStateFiles(folder);
    let number = 1;
    while (names.includes(nameFor(number))) number++;
    createPrivateFile(join(folder.path, nameFor(number)));
  }
}

/** Undefined if another process has just claimed the file for another database. */
async function claimFile(folder: StateFolder, name: string, current: Owner): Promise<StateFile | undefined> {
  const client = await openStateFile(folder, name);
  const stored = JSON.parse(await readOrInitSetting(client, "database", JSON.stringify(current))) as Owner;
  if (!isSameDatabase(stored, current)) return client.$disconnect().then(() => undefined);
  await writeSetting(client, "database", JSON.stringify(mergeOwners(stored, current)));
  return { path: join(folder.path, name), client };
}

async function adopt(folder: StateFolder, names: readonly string[], wanted: string, current: Owner): Promise<void> {
  if (!names.includes(wanted)) {
    throw new SetupError(`There is no state "${wanted}" to adopt in ${folder.path}.${suggest(wanted, names)}`);
  }
  for (const name of names) {
    await withStateFile(folder, name, async (client) => {
      const stored = await readOwner(client);
      const isOwn = stored !== undefined && isSameDatabase(stored, current);
      if (name === wanted && !isOwn) await writeSetting(client, "database", JSON.stringify(current));
      if (name !== wanted && isOwn) {
        await writeSetting(client, "database", JSON.stringify({ ...stored, superseded: true }));
      }
    });
  }
}

function describeOtherDatabases(
  path: string,
  current: Owner,
  earlier: readonly (readonly [string, Owner | undefined])[],
): string | undefined {
  const others = earlier.flatMap(([name, owner]) => (owner && !owner.superseded ? [{ name, owner }] : []));
  if (others.length === 0) return undefined;
  return [
    `The users and the history of ${describeOwner(current)} are in ${path}, apart from those of other databases:`,
    ...others.map(({ name, owner }) => `  ${name} belongs to ${describeOwner(owner)}`),
    `If this is such a database after a move, a restore or an upgrade, start once with --adopt-state ${others[0]!.name}, or the option adoptState.`,
  ].join("\n");
}

/**
 * Warns that the database may be a copy. A host application's MySQL client reveals no address, so a server that was
 * restarted elsewhere cannot be told from a copy of it.
 */
function describeCopy(path: string, stored: Owner | undefined, current: Owner): string | undefined {
  if (current.provider !== "mysql" || current.addresses.length > 0 || !stored) return undefined;
  if (stored.instance === current.instance) return undefined;
  return (
    `The history in ${path} was written on the server ${stored.instance}, and this one is ${current.instance}. ` +
    "If this is a copy of that database, give it a state folder of its own before anybody uses Undo."
  );
}

async function readOwner(client: RootClient): Promise<Owner | undefined> {
  const text = await readSetting(client, "database");
  return text === undefined ? undefined : (JSON.parse(text) as Owner);
}

/**
 * Creates an owner-only file without ever opening an existing one, because closing any descriptor drops the locks that
 * SQLite holds on that file in this process.
 */
function createPrivateFile(path: string): void {
  try {
    writeFileSync(path, "", { flag: "wx", mode: 0o600 });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
  }
}

async function withStateFile<Result>(
  folder: StateFolder,
  name: string,
  work: (client: RootClient) => Promise<Result>,
): Promise<Result> {
  const client = await openStateFile(folder, name);
  return work(client).finally(() => client.$disconnect());
}

export async function openStateFile(folder: StateFolder, name: string): Promise<RootClient> {
  const file = join(folder.path, name);
  const { text } = parseSource(
    `datasource db {\n  provider = "sqlite"\n}\n${storeModelsText("sqlite")}`,
    "Regraft's own schema",
  );
  const { client } = await connect({ provider: "sqlite", name: "state", file }, text, folder.clients);
  await client.$queryRawUnsafe("PRAGMA journal_mode = WAL");
  // A save writes here four times, so sync less often. A process crash still loses nothing, and a power cut only the
  // last few seconds.
  await client.$queryRawUnsafe("PRAGMA synchronous = NORMAL");
  for (const statement of stateFileTables) await client.$executeRawUnsafe(statement);
  await checkFormat(client, file);
  return client;
}
