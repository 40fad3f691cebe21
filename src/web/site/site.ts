import type { Logger } from "pino";
import type { DriftWatch } from "../../database/read/drift-watch.js";
import type { Repository } from "../../database/read/repository.js";
import type { Signer } from "../forms/signer.js";
import type { HistoryReader } from "../../history/history-reader.js";
import type { Saver } from "../../save/saver.js";
import type { Store } from "../../state/store.js";
import type { Translate } from "../i18n/translate.js";
import type { Templates } from "./templates.js";
import type { Theme } from "./theme.js";
import type { Schema } from "../../schema/schema.js";

export interface HostLogin {
  readonly authenticate: (request: object) => unknown;
  readonly signInUrl?: (returnTo: string) => string;
}

/**
 * Everything that serving requests depends on. The CLI and the mounted middleware both build it with `assembleSite`.
 */
export interface Site {
  readonly name: string;
  readonly schema: Schema;
  readonly repository: Repository;
  /** The Prisma client, for the developer's own pages. */
  readonly client: object;
  readonly saver: Saver;
  readonly historyReader: HistoryReader;
  readonly signer: Signer;
  readonly store: Store;
  readonly t: Translate;
  readonly templates: Templates;
  readonly theme: Theme;
  readonly drift: DriftWatch;
  readonly readOnly: boolean;
  /** Why the site is forced to be read-only although that was not requested. */
  readonly readOnlyReason?: string;
  /** Whether the site is mounted in a host application. */
  readonly mounted: boolean;
  /** Absent where it is not known. */
  readonly poolSize?: number;
  /** Present when the host application says who is signed in. Regraft then has no users of its own. */
  readonly hostLogin?: HostLogin;
  readonly log: Logger;
  /** Whether an error means that the database is busy or out of reach. */
  readonly isUnavailable: (error: unknown) => boolean;
  /** Throws unless the database answers. */
  readonly ping: () => Promise<void>;
}
