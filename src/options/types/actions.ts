import type { EditOf, GraphOf, Payload, Transaction } from "./client.js";
import type { SignedInUser } from "../../schema/roles.js";

interface ActionFieldOptions {
  readonly label?: string;
  readonly help?: string;
  /** The default is `text`. */
  readonly type?: "text" | "number" | "date" | "boolean";
  /** The texts on offer, each with its label. */
  readonly choices?: Readonly<Record<string, string>>;
  readonly optional?: boolean;
}

interface ActionEvent {
  /** What was typed, by the names in `fields`. One that was left blank is null. */
  readonly input: Readonly<Record<string, string | number | boolean | Date | null>>;
  readonly user: SignedInUser;
}

export interface ActionOptions<Client, Model extends Payload> {
  readonly label?: string;
  /** Shown on its confirmation page. */
  readonly help?: string;
  readonly fields?: Readonly<Record<string, ActionFieldOptions>>;
  /** The default is every role that may update the model. */
  readonly roles?: readonly string[];
  /** Whether it applies to a record. If not, the record's page does not offer it, and bulk work leaves the record out. */
  readonly visible?: (event: { readonly record: GraphOf<Model>; readonly user: SignedInUser }) => boolean;
  /**
   * Returns what should change in one record, as for `graphs.save`, or nothing to leave it. It runs for the preview too,
   * so it must do nothing else. `refuse` stops the action for all the records.
   */
  readonly change?: (
    event: ActionEvent & { readonly record: GraphOf<Model>; readonly refuse: (message: string) => never },
  ) => EditOf<Model> | undefined;
  /**
   * Runs once inside the transaction, after any `change` is written, with the records as they were before. It may run
   * again after a deadlock. The history cannot know all that it does, so the action cannot be undone.
   */
  readonly run?: (
    event: ActionEvent & {
      readonly tx: Transaction<Client>;
      readonly records: readonly GraphOf<Model>[];
      readonly refuse: (message: string) => never;
    },
  ) => unknown;
  /** Once, with the records as they were before. What it throws is logged and shown, and the changes stand. */
  readonly afterCommit?: (event: ActionEvent & { readonly records: readonly GraphOf<Model>[] }) => unknown;
}
