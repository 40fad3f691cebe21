import type { Client, RootClient } from "./client.js";
import type { Dialect } from "./dialects/dialect.js";

/** A client together with what it is connected to. */
export interface Connection<Kind extends Client = Client> {
  readonly client: Kind;
  readonly dialect: Dialect;
  /** The PostgreSQL schema of the models that name none. */
  readonly namespace?: string;
}

export type RootConnection = Connection<RootClient>;
