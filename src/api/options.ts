import type { IncomingMessage, ServerResponse } from "node:http";
import type { RegraftConfig } from "../options/types/config.js";

export interface GraphsOptions<Client = unknown> extends RegraftConfig<NoInfer<Client>> {
  /** Your Prisma client, with whatever extensions it has. */
  readonly prisma: Client;
  /** The schema that the client was generated from: a file or a folder. It defaults to where Prisma keeps it. */
  readonly schema?: string;
  /** Write through `@prisma/adapter-better-sqlite3`, although a rollback may then erase your application's own writes. */
  readonly allowUnsafeAdapter?: boolean;
  /**
   * Where users, sign-ins and history are kept, unless they are inside the database. The default is `.regraft/NAME`.
   * The graph API keeps a history only if this is set.
   */
  readonly state?: string;
  /** A file in the state folder, such as `state.db`, to keep using after its database has moved. */
  readonly adoptState?: string;
}

export interface RegraftOptions<Client = unknown, HostRequest = IncomingMessage> extends GraphsOptions<Client> {
  /** The path that the screens are under, such as `/admin`, in a server that does not mount middleware. */
  readonly basePath?: string;
  /** Show the database, and refuse every change. */
  readonly readOnly?: boolean;
  /**
   * Returns the user that your application has signed in, or nothing for an anonymous request. Regraft then has no
   * sign-in and no users of its own. You can declare `request` as your framework's own type, or under `fetch` as `Request`.
   */
  authenticate?(request: HostRequest): HostUser | null | undefined | Promise<HostUser | null | undefined>;
  /** Where to redirect a visitor who is not signed in. A function receives the path to return to. */
  readonly signInUrl?: string | ((returnTo: string) => string);
}

interface HostUser {
  readonly id: string | number | bigint;
  readonly name: string;
  /** `admin`, `editor`, `viewer`, or one of `roles`. */
  readonly role: string;
  /** Values for the role's scopes, which receive each one as a string. */
  readonly attributes?: Readonly<Record<string, string | number | bigint | null | undefined>>;
}

/** Middleware for Express and its like, and a request listener for `node:http`. */
export interface Handler {
  (request: IncomingMessage, response: ServerResponse, next?: (error?: unknown) => void): void;
  /** Answers a Fetch request, as in a Next.js route handler. */
  readonly fetch: (request: Request) => Promise<Response>;
}

export interface Regraft extends Handler {
  /** Closes Regraft's own store of users, sign-ins and history. Your Prisma client stays open. */
  close(): Promise<void>;
}
