import { createHash } from "node:crypto";
import { type Actor, system } from "../../access/actor.js";
import { type Client, type Row, isRoot } from "../../database/client/client.js";
import type { RootConnection } from "../../database/query/connection.js";
import { toPlainRow } from "../../database/query/convert.js";
import { Repository } from "../../database/read/repository.js";
import { DatabaseUnavailableError, StaleSnapshotError } from "../../database/write/errors.js";
import type { UnitOfWork } from "../../database/write/unit-of-work.js";
import { isWritten } from "../../merge/change.js";
import type { Entity } from "../../merge/entity.js";
import type { Digest } from "../../merge/snapshot.js";
import type { SaveCommand } from "../../save/save-command.js";
import { type Done, isDone } from "../../save/outcome.js";
import { toGraph } from "../../save/user-code/change-tree.js";
import { UserCodeError } from "../../save/user-code/run.js";
import { WritePath } from "../../save/write-path.js";
import type { AggregateNode, Link, Model, Field } from "../../schema/model.js";
import type { User } from "../../options/types/hooks.js";
import { Setting } from "../../options/setting.js";
import { keyOf, valuesOfKey, valuesOfKeys } from "../../schema/row-key.js";
import { SetupError, suggest } from "../../util/setup-error.js";
import { addTo } from "../../util/add-to.js";
import type { Values } from "../../column-types/value.js";
import { buildBase } from "../../save/graphs/base.js";
import { ConflictError, NotFoundError, UnavailableError } from "../../save/graphs/errors.js";
import { MineBuilder, hasCounterKey } from "../../save/graphs/mine.js";
import { Originals } from "./originals.js";
import { isRow, keyIn, valuesIn } from "../../save/graphs/plain-rows.js";
import { toGraphError, problemAt } from "./reports.js";
import type { Schema } from "../../schema/schema.js";

interface SaveOptions {
  readonly original?: Row;
  readonly tx?: Client;
  readonly dryRun?: boolean;
  readonly user?: User;
}

interface SaveResult {
  readonly entity: Row;
  readonly changes: Row[];
  readonly afterCommit: () => Promise<void>;
}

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
  ) {
    this.path = new WritePath(connection, digest);
  }

  readonly load = async (name: string, where: Row, options: { tx?: Client } = {}): Promise<Row> => {
    new Setting("options", options).names(["tx"]);
    const node = this.nodeOf(name);
    const { model } = node;
    const actor = actorOf(undefined);
    const repository = new Repository({ ...this.connection, client: options.tx ?? this.connection.client });
    const names = Object.keys(where).filter((field) => where[field] !== undefined);
    const unique = model.uniques.find(
      (fields) => fields.length === names.length && fields.every((field) => names.includes(field.name)),
    );
    if (!unique) {
      const ways = model.uniques.map((fields) => `{ ${fields.map((field) => field.name).join(", ")} }`);
      throw new TypeError(`A ${name} is loaded by ${ways.join(" or ")}, and not by { ${names.join(", ")} }.`);
    }
    const values = valuesIn(unique, where);
    const [key] = !values || unique === model.key ? [values] : await repository.find(actor, model, unique, [values]);
    const graph = key && (await loadGraph(repository, actor, node, key));
    if (!graph) throw new NotFoundError(name, where);
    return this.originals.remember(graph);
  };

  readonly save = async (name: string, edited: Row, options: SaveOptions = {}): Promise<SaveResult> => {
    if (this.readOnlyReason) throw new SetupError(this.readOnlyReason);
    new Setting("options", options).names(["original", "tx", "dryRun", "user"]);
    const { original, tx, dryRun, user } = options;
    const node = this.nodeOf(name);
    const actor = actorOf(user);
    if (original) this.originals.assertUntouched(original);
    let builder = new MineBuilder(false, problemAt);
    const command = buildSaveCommand(
      node,
      edited,
      original,
      () => (builder = new MineBuilder(original !== undefined, problemAt)),
    );
    const finish = async ({ repository }: UnitOfWork, done: Done): Promise<Row | undefined> => {
      const key = "key" in done ? valuesOfKey(node.model.key, done.key) : undefined;
      return key && (await loadGraph(repository, actor, node, key));
    };
    const { outcome, extra: entity } = await this.path.write(command, actor, { tx, dryRun, finish }).catch(rethrow);
    if ("cause" in outcome) rethrow(outcome.cause);
    if (!isDone(outcome)) throw toGraphError(outcome, builder.paths);

    const saved = outcome.kind === "saved" ? outcome : undefined;
    let pending = dryRun ? undefined : saved?.hooks;
    const afterCommit = async (): Promise<void> => {
      const hooks = pending;
      pending = undefined;
      await hooks?.afterCommit(this.onError);
    };
    if (!tx || isRoot(tx)) await afterCommit();
    return {
      // A hook may have deleted the record. It is then given as it was last written.
      entity: this.originals.remember(entity ?? (saved?.changes[0] && saved.tree.after(saved.changes[0])) ?? {}),
      changes: saved?.changes.filter(isWritten).map((change) => saved.tree.describe(change)) ?? [],
      afterCommit,
    };
  };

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

/** One query for each level, and one for the rows of each link. */
async function loadGraph(
  repository: Repository,
  actor: Actor,
  root: AggregateNode,
  key: Values,
): Promise<Row | undefined> {
  const entity = await repository.load(actor, root, key);
  if (!entity) return undefined;
  const keys = new Map<Link, string[]>();
  const gather = (node: AggregateNode, { links, children }: Entity): void => {
    for (const link of node.links) {
      for (const each of link.far ? [] : (links.get(link.name) ?? [])) addTo(keys, link, each);
    }
    for (const child of node.children) for (const row of children.get(child.relation.name) ?? []) gather(child, row);
  };
  gather(root, entity);
  const targets = new Map<Link, Map<string, Row>>();
  for (const [link, wanted] of keys) {
    const { target } = link;
    const rows = await repository.find(actor, target, target.key, valuesOfKeys(target.key, new Set(wanted)), [
      ...target.fields,
    ]);
    targets.set(link, new Map(rows.map((row) => [keyOf(target.key, row), toPlainRow(prismaFieldsOf(target), row)])));
  }
  return toGraph(root, entity, targets, prismaFieldsOf);
}

/** A graph has the shape of Prisma's own results, so that a program can hand it back to Prisma. */
function prismaFieldsOf({ fields }: Model): Field[] {
  return fields.filter(({ isRaw }) => !isRaw);
}
