import type { SignedInUser } from "../../schema/roles.js";
import type { Accepted, GraphOf, Payload } from "./client.js";

/** What a function may return for a field. */
export type Returned<Value> = Accepted<Value> | undefined | Promise<Accepted<Value> | undefined>;

/** The form as it is now. Every relation can be followed, and a blank field is `null`. */
interface RowEvent<Model extends Payload> {
  /** The row that has the field. */
  readonly row: GraphOf<Model>;
  /** The record that the row is a part of, or else the row itself. Its model is known only at run time. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any
  readonly record: Readonly<Record<string, any>>;
  readonly user: SignedInUser;
}

export interface FormFunctions<Model extends Payload, Value> {
  /** What a new row starts with. */
  readonly default?: (event: { readonly user: SignedInUser }) => Returned<Value>;
  /** Fills the field whenever what it reads changes, until the user types over it. For a reference, return its key. */
  readonly suggest?: (event: RowEvent<Model>) => Returned<Value | null>;
  /** A field that is not visible is neither required nor written. */
  readonly visible?: (event: RowEvent<Model>) => boolean | null | undefined | Promise<boolean | null | undefined>;
}

export interface PickerOptions<Model extends Payload, Where> {
  /** The records that can be picked. One that was picked earlier stays until it is changed. */
  readonly where?: Where | ((event: RowEvent<Model>) => Where | undefined | Promise<Where | undefined>);
}
