import { randomUUID } from "node:crypto";
import { type Client, type Delegate, delegateOf } from "../database/client/client.js";
import { administrator } from "../schema/roles.js";
import type { TtlStore } from "./ttl-store.js";
import { insertOnce } from "./insert-once.js";
import { hashPassword, verifyPassword } from "./passwords.js";
import type { Throttle } from "./throttle.js";

/** The role and attributes that decide what a user may do. */
export interface RoleAssignment {
  readonly role: string;
  readonly attributes: Readonly<Record<string, string>>;
}

export interface User extends RoleAssignment {
  readonly id: string;
  readonly username: string;
  /** Null for the first administrator, until they choose a password. */
  readonly passwordHash: string | null;
}

type Stored = Omit<User, "attributes"> & { readonly attributes: string };

const firstUsername = "admin";

/** Names are kept in lower case, so that "Ann" is one user on every database. */
export function usernameOf(typed: string): string {
  return typed.normalize("NFKC").trim().toLowerCase();
}

export function isUsername(name: string): boolean {
  return /^[\p{L}\p{N}][\p{L}\p{M}\p{N} @.+_'-]{0,149}$/u.test(name);
}

export class Users {
  private readonly table: Delegate<Stored>;

  constructor(
    client: Client,
    /** The stores of sessions and sign-in links, which let a user in without their password. */
    private readonly signIns: readonly TtlStore[],
    private readonly throttle: Throttle,
    /** The stores of what else is deleted with a user. */
    private readonly belongings: readonly { removeAllOf(userId: string): Promise<void> }[],
  ) {
    this.table = delegateOf(client, "RegraftUser");
  }

  async byId(id: string): Promise<User | undefined> {
    const row = /^[\w-]{1,100}$/.test(id) ? await this.table.findUnique({ where: { id } }) : null;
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
    return (await verifyPassword(password, user?.passwordHash)) ? user : undefined;
  }

  /** False when the name is taken. */
  async add(username: string, password: string | undefined, assignment: RoleAssignment): Promise<boolean> {
    const passwordHash = password === undefined ? null : await hashPassword(password);
    const row = { id: randomUUID(), username, passwordHash, ...toStoredAssignment(assignment), createdAt: new Date() };
    return insertOnce(this.table, row);
  }

  async assignRole({ id }: User, assignment: RoleAssignment): Promise<void> {
    await this.table.updateMany({ where: { id }, data: toStoredAssignment(assignment) });
  }

  /** Sets the password, ends all the user's sessions, and clears any lockout. */
  async setPassword(user: User, password: string): Promise<User> {
    const passwordHash = await hashPassword(password);
    await this.table.updateMany({ where: { id: user.id }, data: { passwordHash } });
    await this.signOut(user);
    await this.throttle.forget(user.username);
    return { ...user, passwordHash };
  }

  async remove(user: User): Promise<void> {
    await this.table.deleteMany({ where: { id: user.id } });
    for (const store of this.belongings) await store.removeAllOf(user.id);
    await this.signOut(user);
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

  private async signOut({ id }: User): Promise<void> {
    for (const records of this.signIns) await records.removeAllOf(id);
  }
}

function toUser(row: Stored): User {
  return { ...row, attributes: JSON.parse(row.attributes) as User["attributes"] };
}

function toStoredAssignment({ role, attributes }: RoleAssignment): object {
  return { role, attributes: JSON.stringify(attributes) };
}
