import type { Field } from "../../schema/model.js";
import type { Statistics } from "../catalog/statistics.js";
import type { Client, RootClient } from "../client/client.js";
import type { Dialect } from "../dialects/dialect.js";
import type { Session } from "../session/session.js";
import type { GraphCache } from "../catalog/graph-cache.js";

/** A client together with what it is connected to. */
export interface Connection<Kind extends Client = Client> {
  readonly client: Kind;
  readonly dialect: Dialect;
  /** The PostgreSQL schema of the models that name none. */
  readonly namespace?: string;
  /** True for the host application's client, whose connections and adapter Regraft must not configure. */
  readonly isHostClient?: boolean;
  /** True when the client has extensions, which commonly intercept `update` and `delete` but not their bulk forms. */
  readonly extended?: boolean;
  /** `statistics` and `session` are both as they were at start-up. */
  readonly statistics?: Statistics;
  readonly session?: Session;
  /** Present under a time limit: when work of many statements must stop, as `Date.now` counts. */
  readonly deadline?: number;
  /** Present on a connection that writes. */
  readonly graphs?: GraphCache;
  /** Called when Prisma cannot read a column. Never called inside a transaction. */
  readonly onUnreadable?: (field: Field) => Promise<void>;
}

export type RootConnection = Connection<RootClient>;
