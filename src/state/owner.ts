// Identifies the database that a state file belongs to.
import { realpathSync } from "node:fs";
import { relative } from "node:path";
import type { DatabaseIdentity } from "../database/catalog/identity.js";

/** The database that a state file belongs to. Stored as JSON, in the setting `database`. */
export interface Owner extends Omit<DatabaseIdentity, "address"> {
  /** The addresses at which the database has been reached. */
  readonly addresses: readonly string[];
  /** A SQLite file's path from the state folder, which stays the same when a project is moved as a whole. */
  readonly relativePath?: string;
  /** True once the database has adopted another state file. */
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
  // The set of served schemas may have grown or shrunk, so a subset in either direction counts as the same.
  const sameTables = a[0] === b[0] && (a.every((name) => b.includes(name)) || b.every((name) => a.includes(name)));
  // The server id is not enough: a server restored from a snapshot shares it. Nor is the address: a connection pooler
  // gives the same instance another one.
  const sameCopy =
    stored.instance === current.instance ||
    stored.addresses.length === 0 ||
    current.addresses.every((address) => stored.addresses.includes(address));
  return stored.name === current.name && stored.server === current.server && sameTables && sameCopy;
}

/** Combines the stored and current identities of a database that has been recognised as the same. */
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
