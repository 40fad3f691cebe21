// Which database a state beside the database belongs to.
import { realpathSync } from "node:fs";
import { relative } from "node:path";
import type { DatabaseIdentity } from "../database/catalog/identity.js";

/** Stored as JSON, under the setting `database`. */
export interface Owner extends Omit<DatabaseIdentity, "address"> {
  /** Each address at which it has been reached. */
  readonly addresses: readonly string[];
  /** A SQLite file's path from the state folder, which stays the same when a project is moved as a whole. */
  readonly relativePath?: string;
  /** Its database has adopted another state since. */
  readonly superseded?: boolean;
}

export function ownerFor({ address, ...identity }: DatabaseIdentity, folder: string): Owner {
  const relativePath = identity.provider === "sqlite" ? relative(realpathSync(folder), identity.name) : undefined;
  return { ...identity, addresses: address === undefined ? [] : [address], relativePath };
}

export function isSameDatabase(stored: Owner, current: Owner): boolean {
  if (stored.superseded || stored.provider !== current.provider) return false;
  if (current.provider === "sqlite") {
    return stored.name === current.name || stored.relativePath === current.relativePath;
  }
  const [a, b] = [stored.namespaces, current.namespaces];
  // Schemas can be added to those that are served, or taken away.
  const sameTables = a[0] === b[0] && (a.every((name) => b.includes(name)) || b.every((name) => a.includes(name)));
  // A server that was restored from another's snapshot has the same id. A pooler is another address of the same instance.
  const sameCopy =
    stored.instance === current.instance ||
    stored.addresses.length === 0 ||
    current.addresses.every((address) => stored.addresses.includes(address));
  return stored.name === current.name && stored.server === current.server && sameTables && sameCopy;
}

/** All that is known of a database, after it has been recognised again. */
export function mergeOwners(stored: Owner, current: Owner): Owner {
  const union = (a: readonly string[], b: readonly string[]): string[] => [...new Set([...a, ...b])];
  return {
    ...current,
    namespaces: union(stored.namespaces, current.namespaces),
    addresses: union(stored.addresses, current.addresses).slice(-10),
  };
}

export function describeOwner({ provider, name, namespaces, addresses }: Owner): string {
  if (provider === "sqlite") return name;
  const schemas = provider === "postgresql" ? `, schema ${namespaces.join()}` : "";
  return `"${name}"${addresses.length > 0 ? ` at ${addresses.at(-1)}` : ""}${schemas}`;
}
