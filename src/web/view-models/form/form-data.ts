import type { Focus } from "../../forms/actions.js";
import type { Conflict } from "../../../merge/conflict.js";
import type { Draft } from "../../../merge/draft.js";
import type { AggregateNode, Relation } from "../../../schema/model.js";
import type { ViewContext } from "../shared/context.js";
import type { Choice, Labels } from "../shared/labels.js";
import type { ValidationIssue } from "../../../save/validation/issue.js";
import type { Where } from "../../../database/client/client.js";

/** What a form's pickers need from the database. */
export interface PickerData {
  readonly labels: Labels;
  /** Every row of each table that is small enough to list. */
  readonly offers: ReadonlyMap<Relation, readonly Choice[]>;
  /** The options of the pickers whose `where` is a function, by row and by picker. For a large table, only the first. */
  readonly narrowed?: ReadonlyMap<Draft, ReadonlyMap<string, readonly Choice[]>>;
  /** The results of searches made without script, by row and by picker. */
  readonly found: ReadonlyMap<
    Draft,
    ReadonlyMap<string, { readonly search: string; readonly choices: readonly Choice[] }>
  >;
}

/** The fallback when the database cannot be read. Pickers then show only the keys that were posted. */
export const noPickerData: PickerData = { labels: new Map(), offers: new Map(), found: new Map() };

/** What the developer's functions give for one row of a form. */
export interface LiveRow {
  /** The results of computed columns, and the texts of the read-only fields that a save would set, by name. */
  readonly values: ReadonlyMap<string, unknown>;
  /** The filter of each picker whose `where` is a function, by name. */
  readonly filters: ReadonlyMap<string, Where | undefined>;
}

export interface LiveData {
  readonly rows: ReadonlyMap<Draft, LiveRow>;
  /** A blank row for each level, with its defaults. */
  readonly templates: ReadonlyMap<AggregateNode, Draft>;
  /** The name of the collection that each total of the root adds up, by the total's name. */
  readonly totals: ReadonlyMap<string, string>;
}

export const noLiveData: LiveData = { rows: new Map(), templates: new Map(), totals: new Map() };

/** Everything that goes into the rows and controls of one form. */
export interface FormContext extends ViewContext, PickerData {
  readonly issues: ReadonlyMap<Draft, readonly ValidationIssue[]>;
  readonly conflicts: readonly Conflict[];
  /** Who made the other change of a conflict, and when, where the history knows. */
  readonly authors?: ReadonlyMap<Conflict, { readonly user: string; readonly when: string }>;
  readonly focus?: Focus;
  /** Absent in a form that is not a record's, such as that of a bulk change. */
  readonly live?: LiveData;
  /** True when each control shows what leaving it blank stores. */
  readonly showsBlanks?: boolean;
  /** True on a host application's own page, whose users have no other screens and no undo. */
  readonly isEmbedded?: boolean;
  /** True when the rows are the records of a list. */
  readonly isList?: boolean;
  /** The levels where a delete may have effects that Regraft cannot preview. */
  readonly unknownDeletes?: ReadonlySet<AggregateNode>;
}
