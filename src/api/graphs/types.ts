import type {
  EditOf,
  GraphOf,
  ModelName,
  PayloadOf,
  RelationPath,
  Transaction,
  ValuesOf,
} from "../../options/types/client.js";
import type { Change, User } from "../../options/types/hooks.js";

/** A record with all that it owns, and its links. */
export type Graph<Client, Name extends ModelName<Client>> = GraphOf<PayloadOf<Client, Name>>;

/** The desired state of a graph. `undefined` leaves a field or a collection unchanged; `null` and `[]` empty it. */
export type EditedGraph<Client, Name extends ModelName<Client>> = EditOf<PayloadOf<Client, Name>>;

interface SaveOptions<Client, Name extends ModelName<Client>> {
  /** The graph that `edited` was made from. With it, the save merges with what others have changed since. */
  readonly original?: EditedGraph<Client, Name>;
  /** A transaction to join. A failed save undoes only its own part. */
  readonly tx?: Transaction<Client>;
  /** Runs the whole save, and then rolls it back. */
  readonly dryRun?: boolean;
  /** Handed to rules and hooks. */
  readonly user?: User;
}

interface SaveResult<Client, Name extends ModelName<Client>> {
  /** The graph as it is now, with its generated keys. */
  readonly entity: Graph<Client, Name>;
  /** One change for each row that was written, parents first. */
  readonly changes: readonly Change<Client>[];
  /** For a save that joined a transaction: runs its `afterCommit` hooks, and writes a history that is in a file. Call it once you have committed. */
  readonly afterCommit: () => Promise<void>;
}

export interface Graphs<Client = unknown> {
  /** `where` holds the key, or the fields of another unique constraint. */
  load<Name extends ModelName<Client>>(
    model: Name,
    where: ValuesOf<PayloadOf<Client, Name>>,
    options?: NoInfer<{
      readonly tx?: Transaction<Client>;
      /** Relations outside the aggregate, such as `lines.product`, whose records are only read. */
      readonly include?: readonly RelationPath<PayloadOf<Client, Name>>[];
    }>,
  ): Promise<Graph<Client, Name>>;

  save<Name extends ModelName<Client>>(
    model: Name,
    edited: NoInfer<EditedGraph<Client, Name>>,
    options?: NoInfer<SaveOptions<Client, Name>>,
  ): Promise<SaveResult<Client, Name>>;

  /** Deletes a record with all that it owns. With `original`, someone else's change to it is a conflict. */
  delete<Name extends ModelName<Client>>(
    model: Name,
    where: ValuesOf<PayloadOf<Client, Name>>,
    options?: NoInfer<SaveOptions<Client, Name>>,
  ): Promise<Omit<SaveResult<Client, Name>, "entity">>;

  /** Closes the history, if there is one. Your Prisma client stays open. */
  close(): Promise<void>;
}
