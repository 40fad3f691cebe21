import { createHash, randomUUID } from "node:crypto";
import { type Actor, system } from "../../access/actor.js";
import { type Client, type Row, isRoot } from "../../database/client/client.js";
import type { RootConnection } from "../../database/query/connection.js";
import { toPlainRow } from "../../database/query/convert.js";
import { Repository } from "../../database/read/repository.js";
import { DatabaseUnavailableError, StaleSnapshotError } from "../../database/write/errors.js";
import type { UnitOfWork } from "../../database/write/unit-of-work.js";
import { isWritten } from "../../merge/change.js";
import { type Digest, takeSnapshot } from "../../merge/snapshot.js";
import type { SaveCommand } from "../../save/save-command.js";
import { type Done, isDone, type Saved } from "../../save/outcome.js";
import { UserCodeError } from "../../save/user-code/run.js";
import { WritePath } from "../../save/write-path.js";
import type { AggregateNode } from "../../schema/model.js";
import type { User } from "../../options/types/hooks.js";
import { Setting } from "../../options/setting.js";
import { valuesOfKey } from "../../schema/row-key.js";
import { SetupError, suggest } from "../../util/setup-error.js";
import { createDraft, type Draft } from "../../merge/draft.js";
import { buildBase } from "../../save/graphs/base.js";
import { ConflictError, NotFoundError, UnavailableError } from "../../save/graphs/errors.js";
import { MineBuilder, hasCounterKey } from "../../save/graphs/mine.js";
import { Originals } from "./originals.js";
import { isRow, keyIn } from "../../save/graphs/plain-rows.js";
import type { LoggedEntry } from "../../save/idempotency-guard.js";
import { recordEntry, startEntry } from "../../save/record-entry.js";
import { toGraphError, problemAt } from "./reports.js";
import type { Schema } from "../../schema/schema.js";
import type { History } from "../../state/history.js";
import { findKey, includeRelated, loadGraph } from "./load-graph.js";

interface SaveOptions {
  readonly original?: Row;
  readonly tx?: Client;
  readonly dryRun?: boolean;
  readonly user?: User;
}

interface WriteResult {
  readonly changes: Row[];
  readonly afterCommit: () => Promise<void>;
}

/** Who the history names for a save without a user. */
const anonymousName = "graph API";

/** Nothing here leaves the process, so the hash needs no key. */
const digest: Digest = (...parts) =>
  parts.reduce((hash, part) => hash.update(`:${part.length}:`).update(part), createHash("sha256")).digest("base64url");

/** The graph API, without the types that `Graphs` takes from the client. */
export class GraphService {
  private readonly path: WritePath;
  private readonly originals = new Originals();

  /** `readOnlyReason` says why nothing may be written. */
  constructor(
    private readonly connection: RootConnection,
    private readonly schema: Schema,
    private readonly readOnlyReason: string | undefined,
    private readonly onError: (error: unknown) => void,
    private readonly history?: History,
  ) {
    this.path = new WritePath(connection, digest);
  }

  readonly load = async (name: string, where: Row, options: { tx?: Client } = {}): Promise<Row> => {
    const setting = new Setting("options", options);
    setting.names(["tx", "include"]);
    const node = this.nodeOf(name);
    const paths = setting
      .at("include")
      .items('relations, such as ["lines.product"]')
      .map((path) => path.path(node.model));
    const actor = actorOf(undefined);
    const repository = this.repositoryFor(options.tx);
    const key = await findKey(repository, actor, node.model, where);
    const graph = key && (await loadGraph(repository, actor, node, key));
    if (!graph) throw new NotFoundError(name, where);
    await includeRelated(repository, actor, [graph], paths);
    return this.originals.remember(graph);
  };

  readonly save = async (
    name: string,
    edited: Row,
    options: SaveOptions = {},
  ): Promise<WriteResult & { entity: Row }> => {
    const node = this.checkWrite(name, options);
    const { original, user } = options;
    let builder = new MineBuilder(false, problemAt);
    const command = buildSaveCommand(
      node,
      edited,
      original,
      () => (builder = new MineBuilder(original !== undefined, problemAt)),
    );
    let entity: Row | undefined;
    const readBack = async ({ repository }: UnitOfWork, done: Done): Promise<void> => {
      const key = "key" in done ? valuesOfKey(node.model.key, done.key) : undefined;
      entity = key && (await loadGraph(repository, actorOf(user), node, key));
    };
    const { saved, ...result } = await this.write(command, options, () => builder.paths, readBack);
    // A hook may have deleted the record. It is then given as it was last written.
    return {
      ...result,
      entity: this.originals.remember(entity ?? (saved?.changes[0] && saved.tree.after(saved.changes[0])) ?? {}),
    };
  };

  readonly delete = async (name: string, where: Row, options: SaveOptions = {}): Promise<WriteResult> => {
    const node = this.checkWrite(name, options);
    const { original, tx, user } = options;
    const key = await findKey(this.repositoryFor(tx), actorOf(user), node.model, where);
    if (!key) throw new NotFoundError(name, where);
    const command: SaveCommand = {
      node,
      keys: [key],
      answers: new Map(),
      accepts: () => true,
      mineFor(theirs) {
        if (!theirs) throw new NotFoundError(name, where);
        const base = takeSnapshot(node, original ? buildBase(node, original, theirs) : theirs, digest);
        return { ...createDraft(node, base), removed: true };
      },
    };
    const { changes, afterCommit } = await this.write(command, options, () => new Map());
    return { changes, afterCommit };
  };

  private checkWrite(name: string, options: SaveOptions): AggregateNode {
    if (this.readOnlyReason) throw new SetupError(this.readOnlyReason);
    new Setting("options", options).names(["original", "tx", "dryRun", "user"]);
    if (options.original) this.originals.assertUntouched(options.original);
    return this.nodeOf(name);
  }

  /** `getPaths` gives each row's place in the caller's graph, and `finish` is the last step inside the transaction. */
  private async write(
    command: SaveCommand,
    { tx, dryRun, user }: SaveOptions,
    getPaths: () => ReadonlyMap<Draft | undefined, string>,
    finish?: (unit: UnitOfWork, done: Done) => Promise<void>,
  ): Promise<WriteResult & { saved?: Saved }> {
    const actor = actorOf(user);
    const history = dryRun ? undefined : this.history;
    const record = async (unit: UnitOfWork, done: Done): Promise<LoggedEntry | undefined> => {
      await finish?.(unit, done);
      if (!history || done.kind !== "saved") return undefined;
      const author = {
        ...actor,
        user: { ...actor.user, id: String(actor.user.id), name: actor.user.name || anonymousName },
      };
      return recordEntry(history, unit, done, startEntry(command, author, randomUUID()));
    };
    const writing = this.path.write(command, actor, { tx, dryRun, readsCascades: !!history, finish: record });
    const { outcome, extra: logged } = await writing.catch(rethrow);
    if ("cause" in outcome) rethrow(outcome.cause);
    if (!isDone(outcome)) throw toGraphError(outcome, getPaths());

    const saved = outcome.kind === "saved" ? outcome : undefined;
    let isPending = !dryRun;
    const afterCommit = async (): Promise<void> => {
      if (!isPending) return;
      isPending = false;
      if (logged && !history!.isInSameDatabase) await history!.add(logged.entry, logged.files).catch(this.onError);
      await saved?.hooks.afterCommit(this.onError);
    };
    if (!tx || isRoot(tx)) await afterCommit();
    return {
      saved,
      changes: saved?.changes.filter(isWritten).map((change) => saved.tree.describe(change)) ?? [],
      afterCommit,
    };
  }

  private repositoryFor(tx: Client | undefined): Repository {
    return new Repository({ ...this.connection, client: tx ?? this.connection.client });
  }

  private nodeOf(name: string): AggregateNode {
    const node = this.schema.aggregates.get(name);
    if (!node) {
      throw new TypeError(`There is no model "${name}".${suggest(String(name), [...this.schema.aggregates.keys()])}`);
    }
    if (node.model.key.length === 0) {
      throw new TypeError(`${name} has no key, so its rows cannot be loaded or saved one by one.`);
    }
    return node;
  }
}

function actorOf(user: User | undefined): Actor {
  return { ...system, user: { id: "", name: "", role: "", attributes: {}, ...user } };
}

function buildSaveCommand(
  node: AggregateNode,
  edited: Row,
  original: Row | undefined,
  newBuilder: () => MineBuilder,
): SaveCommand {
  const { model } = node;
  if (!isRow(edited) || (original !== undefined && !isRow(original))) {
    throw new TypeError(`A ${model.name} is saved from an object.`);
  }
  if (edited === original) {
    throw new TypeError("The edited graph is the original itself, so no change could be found. Edit a copy.");
  }
  const key = keyIn(model, original ?? edited);
  if (original && !key) {
    throw new TypeError(`The original needs its key: ${model.key.map(({ name }) => name).join(", ")}.`);
  }
  return {
    node,
    keys: [key],
    answers: new Map(),
    // There is nobody to ask about a cascade. But only rows that the original holds can be removed.
    accepts: (_hash, changes) => !changes.some(({ kind, unseen }) => kind === "delete" && unseen),
    mineFor(theirs) {
      if (key && !theirs && (original || hasCounterKey(node))) {
        throw new NotFoundError(model.name, toPlainRow(model.key, key));
      }
      return newBuilder().build(node, theirs && original ? buildBase(node, original, theirs) : theirs, edited, digest);
    },
  };
}

function rethrow(error: unknown): never {
  if (error instanceof UserCodeError) throw error.cause;
  if (error instanceof DatabaseUnavailableError) throw new UnavailableError(error.uncertain, error.cause);
  if (!(error instanceof StaleSnapshotError)) throw error;
  const message = "Someone else changed this record after your transaction began to read. Run the transaction again.";
  throw new ConflictError([{ path: "", kind: "stale", message }]);
}
