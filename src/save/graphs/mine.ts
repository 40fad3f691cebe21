import { isDeepStrictEqual } from "node:util";
import type { Row } from "../../database/client/client.js";
import { toPlainRow } from "../../database/query/convert.js";
import { type Draft, createDraft, newDraft, rowsOf } from "../../merge/draft.js";
import { type Digest, type Snapshot, takeSnapshot } from "../../merge/snapshot.js";
import { textOf } from "../../schema/inputs.js";
import { type AggregateNode, type Field, type OwnedNode, isCounter } from "../../schema/model.js";
import { recordIdOf } from "../../schema/row-key.js";
import { suggest } from "../../util/setup-error.js";
import type { ValueError } from "../../column-types/problem.js";
import type { Values } from "../../column-types/value.js";
import type { BaseEntity } from "./base.js";
import { type GraphReadOptions, changedValues } from "./changed-values.js";
import { type GraphProblem, NotFoundError, ValidationError } from "./errors.js";
import { idOf, inheritedBy, isSame, keyIn, linkKeyOf, rowsIn, join } from "./plain-rows.js";
import { holdsForeignKey } from "../../schema/foreign-keys.js";

interface BaseMatch {
  readonly entity: BaseEntity;
  readonly snapshot: Snapshot;
}

/** Builds mine by applying an edited graph to base, as `bindForm` does with a submitted form. */
export class MineBuilder implements GraphReadOptions {
  /** The path of each row in the edited graph. */
  readonly paths = new Map<Draft, string>();
  private readonly known = new Map<string, BaseMatch>();
  /** The model and key of every row in base, at any level. */
  private readonly baseKeys = new Set<string>();
  private readonly claimed = new Set<Snapshot>();
  private readonly deferredSteps: (() => void)[] = [];
  private readonly problems: GraphProblem[] = [];

  /** `formatProblem` turns a value error into the problem that the caller sees. */
  constructor(
    readonly merges: boolean,
    private readonly formatProblem: (path: string, problem: ValueError) => GraphProblem,
  ) {}

  build(root: AggregateNode, base: BaseEntity | undefined, edited: Row, digest: Digest): Draft {
    const known = base && this.index(root, base, takeSnapshot(root, base, digest));
    const mine = this.buildRow(root, edited, known, {}, "");
    // Missing rows are handled last, because a row that left one collection may turn up under another parent.
    for (const step of this.deferredSteps) step();
    if (this.problems.length > 0) throw new ValidationError(this.problems);
    return mine;
  }

  private index(node: AggregateNode, entity: BaseEntity, snapshot: Snapshot): BaseMatch {
    this.known.set(idOf(node, entity.values), { entity, snapshot });
    this.baseKeys.add(`${node.model.name}/${entity.key}`);
    for (const child of node.children) {
      const { name } = child.relation;
      entity.children.get(name)?.forEach((row, at) => this.index(child, row, snapshot.children.get(name)![at]!));
    }
    return { entity, snapshot };
  }

  private buildRow(
    node: AggregateNode,
    edited: Row,
    known: BaseMatch | undefined,
    inherited: Values,
    path: string,
  ): Draft {
    const draft = known
      ? createShallowDraft(node, known.snapshot)
      : { ...newDraft(node, `new${this.paths.size}`), texts: new Map<string, string>(), deliberate: true };
    this.paths.set(draft, path);
    const changed = changedValues(this, node, edited, known?.entity.values, path);
    const values = { ...known?.entity.values, ...changed, ...inherited };
    for (const input of node.inputs) {
      if (input.fields.some(({ name }) => Object.hasOwn(changed, name))) {
        draft.texts.set(input.name, textOf(input, values));
      }
    }
    for (const link of node.links) {
      if (edited[link.name] === undefined) continue;
      const keys = rowsIn(edited[link.name], true)?.map((item) => linkKeyOf(link, item));
      if (keys?.every((key) => key !== undefined)) draft.links.set(link.name, keys);
      else {
        this.report(join(path, link.name), { code: "wrongType", params: { type: "list of objects that hold a key" } });
      }
    }
    for (const child of node.children) {
      this.buildCollection(child, draft, edited[child.relation.name], known, values, path);
    }
    this.checkNames(node, edited, known?.entity.original, path);
    return draft;
  }

  private buildCollection(
    child: OwnedNode,
    parent: Draft,
    given: unknown,
    known: BaseMatch | undefined,
    values: Values,
    above: string,
  ): void {
    const { name, isList } = child.relation;
    const path = join(above, name);
    const rows = given === undefined ? [] : rowsIn(given, isList);
    if (!rows) return this.report(path, { code: "wrongType", params: { type: isList ? "list of objects" : "object" } });
    const placed = rows.map((row, index) => {
      const at = isList ? `${path}[${index}]` : path;
      const match = this.match(child, row, known, at);
      return { row, match, draft: this.buildRow(child, row, match, inheritedBy(child, values), at) };
    });
    if (child.position && !this.arrange(child.position, placed, known?.snapshot.children.get(name) ?? [])) {
      this.report(path, { code: "twoOrders", params: { field: child.position.name } });
    }
    parent.children.set(
      name,
      placed.map(({ draft }) => draft),
    );
    this.deferredSteps.push(() => this.addOmittedRows(child, parent, given !== undefined, path));
  }

  /**
   * Orders the rows as listed, or by their position numbers if only those were changed. Returns false when the list and
   * the numbers disagree and either could be meant.
   */
  private arrange(position: Field, placed: { row: Row; match?: BaseMatch }[], base: readonly Snapshot[]): boolean {
    const numbered = placed.filter(({ row }) => row[position.name] != null);
    const rankOf = ({ row }: { row: Row }): number => Number(row[position.name] ?? Number.MAX_VALUE);
    const own = new Map(base.map((snapshot, index) => [snapshot, index]));
    // Ignore the position of a row that comes from another parent, because it refers to the old collection.
    const ranked = numbered.filter(({ match }) => !match || own.has(match.snapshot));
    if (isAscending(ranked.map(rankOf))) return true;
    const renumbered = ranked.some(
      ({ row, match }) => !match || !isSame(position, row[position.name], match.entity.values[position.name] ?? null),
    );
    const reordered = !isAscending(placed.flatMap(({ match }) => (match && own.get(match.snapshot)) ?? []));
    if (!this.merges || (renumbered && reordered)) return false;
    if (renumbered) placed.sort((a, b) => rankOf(a) - rankOf(b));
    return true;
  }

  /** Finds the row of base that corresponds to an edited row. */
  private match(child: OwnedNode, row: Row, parent: BaseMatch | undefined, path: string): BaseMatch | undefined {
    const { model, relation } = child;
    const key = keyIn(model, row, inheritedBy(child, parent?.entity.values ?? {}));
    // A one-to-one needs no key to say which row it is.
    const [only] = relation.isList || key ? [] : (parent?.entity.children.get(relation.name) ?? []);
    const sought = key ?? only?.values;
    const found = sought && this.known.get(idOf(child, sought));
    // Refuse a move between levels: a delete and an insert would lose whatever the graph omits of the row.
    if (!found && key && this.baseKeys.has(recordIdOf(model, key))) {
      this.report(path, { code: "otherLevel" });
    } else if (!found && key && hasCounterKey(child)) {
      throw new NotFoundError(model.name, toPlainRow(model.key, key), path);
    }
    if (found && this.claimed.has(found.snapshot)) this.report(path, { code: "repeated" });
    if (found) this.claimed.add(found.snapshot);
    return found;
  }

  /**
   * Adds the rows of base that the edited graph omits: as removed if it includes their collection, else as unchanged.
   */
  private addOmittedRows(child: OwnedNode, parent: Draft, removed: boolean, path: string): void {
    for (const snapshot of parent.base?.children.get(child.relation.name) ?? []) {
      if (this.claimed.has(snapshot)) continue;
      const draft = { ...createShallowDraft(child, snapshot), removed };
      this.paths.set(draft, path);
      rowsOf(parent, child).push(draft);
      for (const below of child.children) this.addOmittedRows(below, draft, false, join(path, below.relation.name));
    }
  }

  /** Reports the properties that cannot be saved, unless they are unchanged from `original`. */
  private checkNames(
    { model, inputs, links, children, relation }: AggregateNode,
    edited: Row,
    original: Row | undefined,
    path: string,
  ): void {
    const relations = [
      ...inputs.flatMap(({ reference }) => reference ?? []),
      ...links,
      ...children.map((child) => child.relation),
    ];
    const names = [...model.fields, ...relations].map(({ name }) => name);
    for (const [name, value] of Object.entries(edited)) {
      if (names.includes(name) || name === relation?.back.name || name === "_count") continue;
      if (value === undefined || typeof value === "function" || isDeepStrictEqual(value, original?.[name])) continue;
      const outside = model.relations.some((each) => each.name === name && !holdsForeignKey(each));
      const params = { model: model.name, name, hint: suggest(name, names) };
      this.report(join(path, name), { code: outside ? "notInAggregate" : "unknownField", params });
    }
  }

  readonly report = (path: string, problem: ValueError): void =>
    void this.problems.push(this.formatProblem(path, problem));
}

/** Whether the key is auto-incremented. A caller cannot invent such a key, so a row that has one should exist. */
export function hasCounterKey({ model }: AggregateNode): boolean {
  return model.key.some(isCounter);
}

function createShallowDraft(node: AggregateNode, snapshot: Snapshot): Draft {
  return { ...createDraft(node, { ...snapshot, children: new Map() }), base: snapshot };
}

function isAscending(numbers: readonly number[]): boolean {
  return numbers.every((number, index) => number >= (numbers[index - 1] ?? number));
}
