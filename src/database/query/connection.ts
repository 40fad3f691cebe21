import type { Field } from "../../schema/model.js";
import type { Statistics } from "../catalog/statistics.js";
import type { Client, RootClient } from "../client/client.js";
import type { Dialect } from "../dialects/dialect.js";
import type { Session } from "../session/session.js";

/** A client together with what it is connected to. */
export interface Connection<Kind extends Client = Client> {
  readonly client: Kind;
  readonly dialect: Dialect;
  /** The PostgreSQL schema of the models that name none. */
  readonly namespace?: string;
  /** The client is the host application's, so its connections and its adapter are not ours to set up. */
  readonly isHostClient?: boolean;
  /** It has extensions, which commonly watch `update` and `delete` and not their bulk forms. */
  readonly extended?: boolean;
  /** Both as they were at the start. */
  readonly statistics?: Statistics;
  readonly session?: Session;
  /** Told when Prisma cannot read a column. Never called inside a transaction. */
  readonly onUnreadable?: (field: Field) => Promise<void>;
}

export type RootConnection = Connection<RootClient>;
