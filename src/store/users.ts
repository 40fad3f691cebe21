import { randomUUID } from "node:crypto";
import { type Client, type Delegate, delegateOf } from "../data/client.js";
import { insertOnce } from "./insert-once.js";
import { hashPassword, verifyPassword } from "./passwords.js";

export interface User {
  readonly id: string;
  readonly username: string;
  /** Null for the first administrator, until they choose a password. */
  readonly passwordHash: string | null;
}

const firstUsername = "admin";

export class Users {
  private readonly table: Delegate<User>;

  constructor(client: Client) {
    this.table = delegateOf(client, "RegraftUser");
  }

  byId(id: string): Promise<User | null> {
    return this.table.findUnique({ where: { id } });
  }

  async authenticate(username: string, password: string): Promise<User | undefined> {
    const user = /[\0\p{Cs}]/u.test(username) ? null : await this.table.findUnique({ where: { username } });
    return (await verifyPassword(password, user?.passwordHash)) && user ? user : undefined;
  }

  async setPassword(user: User, password: string): Promise<void> {
    await this.table.updateMany({ where: { id: user.id }, data: { passwordHash: await hashPassword(password) } });
  }

  /** The first administrator, created if need be, for as long as nobody can sign in with a password. */
  async firstAdministrator(): Promise<User | null> {
    if ((await this.table.count({ where: { passwordHash: { not: null } } })) > 0) return null;
    await insertOnce(this.table, { id: randomUUID(), username: firstUsername, role: "admin", createdAt: new Date() });
    return this.table.findUnique({ where: { username: firstUsername } });
  }
}
