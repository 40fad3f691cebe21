import type { Appearance } from "./appearance.js";
import type { AggregateNode, Provider } from "./model.js";
import type { Role } from "./roles.js";
import type { SignInSettings } from "./sign-in.js";

export interface Schema {
  readonly provider: Provider;
  /** The aggregate of each model, by the model's name. */
  readonly aggregates: ReadonlyMap<string, AggregateNode>;
  /** A folder of templates that override Regraft's own. */
  readonly views?: string;
  /** The zone that times are shown in, unless a field has its own. */
  readonly timeZone: string;
  readonly appearance: Appearance;
  readonly signIn: SignInSettings;
  /** Absent when the history is kept for ever. */
  readonly historyDays?: number;
  readonly roles: ReadonlyMap<string, Role>;
  /** The schema without the fields, links and collections that are hidden from the role. */
  seenBy(role: Role): Schema;
  /**
   * The same aggregate with every field and link, and with exact codecs. `positions` says whether position fields
   * follow the order of the rows or are plain numbers.
   */
  exactly(root: AggregateNode, positions: "order" | "numbers"): AggregateNode;
}
