import { randomUUID } from "node:crypto";
import { type Client, type Delegate, type RootClient, delegateOf } from "../database/client/client.js";
import { administrator } from "../schema/roles.js";
import type { TtlStore } from "./ttl-store.js";
import { insertOnce } from "./insert-once.js";
import { stateFormat } from "./models.js";
import { hashPassword, verifyPassword } from "./passwords.js";
import type { SecondFactors } from "./second-factors.js";
import type { Throttle } from "./throttle.js";
import type { ReadCache } from "./read-cache.js";
import { sha256 } from "../util/sha256.js";

/** The role and attributes that decide what a user may do. */
export interface RoleAssignment {
  readonly role: string;
  readonly attributes: Readonly<Record<string, string>>;
}

export interface User extends RoleAssignment {
  readonly id: string;
  readonly username: string;
  /** Null for a user of the identity provider, and for the first administrator until they choose a password. */
  readonly passwordHash: string | null;
  /** Whether the user signs in through the identity provider, which also decides their role. */
  readonly isExternal: boolean;
}

type Stored = Omit<User, "attributes" | "isExternal"> & { readonly attributes: string };

const firstUsername = "admin";

/** Names are kept in lower case, so that "Ann" is one user on every database. */
export function usernameOf(typed: string): string {
  return typed.normalize("NFKC").trim().toLowerCase();
}

export function isUsername(name: string): boolean {
  return /^[\p{L}\p{N}][\p{L}\p{M}\p{N} @.+_'-]{0,149}$/u.test(name);
}

const externalPrefix = "oidc-";

/** A name or an email address can pass to another person, and so identifies nobody. */
export function externalIdOf(issuer: string, subject: string): string {
  return externalPrefix + sha256(JSON.stringify([issuer, subject]), 40);
}

/** What a second factor's wrong codes are counted under. No user name has a colon. */
export function codeAccountOf({ id }: Pick<User, "id">): string {
  return `factor:${id}`;
}

export class Users {
  private readonly table: Delegate<Stored>;

  constructor(
    private readonly client: Client,
    private readonly cache: ReadCache,
    /** The stores of sessions and sign-in links, which let a user in without their password. */
    private readonly signIns: readonly TtlStore[],
    private readonly throttle: Throttle,
    private readonly secondFactors: SecondFactors,
    /** The stores of what else is deleted with a user. */
    private readonly belongings: readonly { removeAllOf(userId: string): Promise<void> }[],
  ) {
    this.table = delegateOf(client, "RegraftUser");
  }

  async byId(id: string): Promise<User | undefined> {
    if (!/^[\w-]{1,100}$/.test(id)) return undefined;
    const row = await this.cache.get(`user:${id}`, () => this.table.findUnique({ where: { id } }));
    return row ? toUser(row) : undefined;
  }

  async byName(typed: string): Promise<User | undefined> {
    const username = usernameOf(typed);
    const row = isUsername(username) ? await this.table.findUnique({ where: { username } }) : null;
    // Require an exact match: MySQL's collation also matches other spellings, each with its own throttle count.
    return row?.username === username ? toUser(row) : undefined;
  }

  async all(): Promise<User[]> {
    return (await this.table.findMany({ orderBy: { username: "asc" } })).map(toUser);
  }

  async authenticate(username: string, password: string): Promise<User | undefined> {
    const user = await this.byName(username);
    return (await verifyPassword(password, user?.passwordHash)) && !user!.isExternal ? user : undefined;
  }

  /** False when the name is taken. */
  async add(username: string, password: string | undefined, assignment: RoleAssignment): Promise<boolean> {
    const passwordHash = password === undefined ? null : await hashPassword(password);
    const row = { id: randomUUID(), username, passwordHash, ...toStoredAssignment(assignment), createdAt: new Date() };
    return insertOnce(this.table, row);
  }

  /** Adds or updates a user of the identity provider. A name that someone else has gets a few digits after it. */
  async putExternal(id: string, wantedName: string, assignment: RoleAssignment): Promise<User> {
    const plain = [
      ...usernameOf(wantedName)
        .replace(/[^\p{L}\p{M}\p{N} @.+_'-]/gu, "")
        .replace(/^[^\p{L}\p{N}]+/u, ""),
    ];
    const name = plain.slice(0, 100).join("").trim() || "user";
    const digits = id.slice(externalPrefix.length);
    for (const username of [
      ...(name === firstUsername ? [] : [name]),
      `${name} ${digits.slice(0, 4)}`,
      `${name} ${digits}`,
    ]) {
      const data = { username, ...toStoredAssignment(assignment) };
      const holder = await this.table.findUnique({ where: { username } });
      if (holder && holder.id !== id) continue;
      const isKnown = (await this.table.updateMany({ where: { id }, data })).count > 0;
      if (!isKnown) await insertOnce(this.table, { id, passwordHash: null, createdAt: new Date(), ...data });
      const user = await this.byId(id);
      if (user) return user;
    }
    throw new Error("No user name is free for a user of the identity provider.");
  }

  /** Returns false, and changes nothing, if `by` is no longer an administrator. */
  assignRole({ id }: User, assignment: RoleAssignment, by: string): Promise<boolean> {
    return this.asAdministrator(by, (table) =>
      table.updateMany({ where: { id }, data: toStoredAssignment(assignment) }),
    );
  }

  /** Removes the second factor, ends all the user's sessions, and clears any lockout. */
  async resetSecondFactor(user: User): Promise<void> {
    await this.secondFactors.removeAllOf(user.id);
    await this.signOut(user);
    await this.throttle.forget(codeAccountOf(user));
  }

  /** Sets the password, ends all the user's sessions, and clears any lockout. */
  async setPassword(user: User, password: string): Promise<User> {
    const passwordHash = await hashPassword(password);
    await this.table.updateMany({ where: { id: user.id }, data: { passwordHash } });
    await this.signOut(user);
    await this.throttle.forget(user.username);
    return { ...user, passwordHash };
  }

  /** With `by`, it returns false and removes nobody if that user is no longer an administrator. */
  async remove(user: User, by?: string): Promise<boolean> {
    const removeFrom = (table: Delegate<Stored>): Promise<unknown> => table.deleteMany({ where: { id: user.id } });
    if (by === undefined) await removeFrom(this.table);
    else if (!(await this.asAdministrator(by, removeFrom))) return false;
    for (const store of [this.secondFactors, ...this.belongings]) await store.removeAllOf(user.id);
    await this.signOut(user);
    return true;
  }

  async anyoneHasPassword(): Promise<boolean> {
    return (await this.table.count({ where: { passwordHash: { not: null } } })) > 0;
  }

  /** Returns the first administrator, creating it if needed, until some administrator has a password. */
  async firstAdministrator(): Promise<User | undefined> {
    if ((await this.table.count({ where: { role: administrator.name, passwordHash: { not: null } } })) > 0) {
      return undefined;
    }
    await this.add(firstUsername, undefined, { role: administrator.name, attributes: {} });
    const user = await this.byName(firstUsername);
    return user?.role === administrator.name && !user.passwordHash ? user : undefined;
  }

  async signOut({ id }: Pick<User, "id">): Promise<void> {
    for (const records of this.signIns) await records.removeAllOf(id);
  }

  /** Administrators cannot remove or demote themselves. So one remains if they change users one after another. */
  private asAdministrator(id: string, change: (table: Delegate<Stored>) => Promise<unknown>): Promise<boolean> {
    const work = async (client: Client): Promise<boolean> => {
      // Writing a row that always exists takes a lock on every database.
      await delegateOf(client, "RegraftSetting").updateMany({
        where: { name: "format" },
        data: { value: String(stateFormat) },
      });
      const table = delegateOf<Stored>(client, "RegraftUser");
      if ((await table.findUnique({ where: { id } }))?.role !== administrator.name) return false;
      await change(table);
      return true;
    };
    return (this.client as RootClient).$transaction(work, { maxWait: 10_000, timeout: 20_000 });
  }
}

function toUser(row: Stored): User {
  return {
    ...row,
    isExternal: row.id.startsWith(externalPrefix),
    attributes: JSON.parse(row.attributes) as User["attributes"],
  };
}

function toStoredAssignment({ role, attributes }: RoleAssignment): object {
  return { role, attributes: JSON.stringify(attributes) };
}
