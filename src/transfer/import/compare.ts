import { type Actor, may } from "../../access/actor.js";
import { type Draft, createDraft, newDraft, rowsOf } from "../../merge/draft.js";
import type { Entity } from "../../merge/entity.js";
import { type Digest, takeSnapshot } from "../../merge/snapshot.js";
import { unfillableColumnsOf } from "../../schema/model.js";
import { mask } from "../../util/redact.js";
import type { ValueError } from "../../column-types/problem.js";
import { type FileRow, isBlank, textIn } from "../files/cell.js";
import { plainKey } from "../names.js";
import { applyAsWritten, compareCell } from "./compare-cell.js";
import { identitiesIn, type Identity } from "./identify.js";
import { type Level, type LinkColumn, type RowsColumn, type ValueColumn, listLevels, objectsIn } from "./level.js";
import { matchOwnedRows } from "./match-owned-rows.js";
import type { ImportError, ImportPlan } from "./plan.js";
import { emptyMap } from "../../util/to-map.js";
import { isOneToMany } from "../../schema/links.js";

/** Applies the rows of a file to their records to build drafts, as a submitted form is applied to its base. */
export class Comparison {
  readonly errors: ImportError[] = [];
  /** The cells that could not be read, so that their fields are not also reported as missing. */
  readonly unread = new Map<Draft, Set<string>>();
  private readonly plan: ImportPlan = { drafts: [], places: new Map(), joins: [], headings: new Map() };
  private readonly identities: ReadonlyMap<Level, Identity[]>;
  private readonly added = new Map<FileRow, Draft>();
  private readonly pendingJoins: { from: Draft; input: string; to: FileRow; row: FileRow; heading: string }[] = [];
  /** The owned rows that were matched by their values, which therefore need no comparing. */
  private readonly equalRows = new Set<FileRow>();
  private newRows = 0;

  constructor(
    private readonly top: Level,
    private readonly actor: Actor,
    private readonly digest: Digest,
  ) {
    this.identities = new Map(listLevels(top).map((level) => [level, identitiesIn(level)]));
    for (const { node, mapping } of listLevels(top)) {
      for (const { destination, heading } of mapping) {
        if (destination && destination.kind !== "part") {
          this.plan.headings.set(`${node.path}/${destination.name}`, heading);
        }
      }
    }
  }

  /** Adds a row to the plan. Returns false when the row leaves its record unchanged. */
  add(row: FileRow, entity: Entity | undefined): boolean {
    const { node } = this.top;
    const draft = entity ? createDraft(node, takeSnapshot(node, entity, this.digest)) : this.newDraft(this.top);
    const errors = this.errors.length;
    const changed = this.fill(this.top, row, draft, entity);
    if (changed) this.plan.drafts.push(draft);
    if (!entity) this.added.set(row, draft);
    return changed || this.errors.length > errors || this.unread.has(draft);
  }

  finish(): ImportPlan {
    for (const { from, input, to, row, heading } of this.pendingJoins) {
      const target = this.added.get(to);
      if (target) this.plan.joins.push({ from, input, to: target });
      else this.report(row, { code: "refersToFailed", params: { row: String(to.row) } }, heading);
    }
    return this.plan;
  }

  report({ row, path }: FileRow, problem: ValueError, column?: string, text?: string): void {
    this.errors.push({ row, path, column, text: text?.slice(0, 200), problem });
  }

  private newDraft({ node, children }: Level): Draft {
    const blank = newDraft(node, `new${++this.newRows}`);
    return { ...blank, texts: new Map(), children: children.length > 0 ? blank.children : emptyMap, deliberate: true };
  }

  private fill(level: Level, row: FileRow, draft: Draft, entity: Entity | undefined): boolean {
    const { node } = level;
    const own = [
      !entity,
      ...(this.equalRows.has(row) ? [] : level.values).map((column) => this.applyValue(level, column, row, draft)),
      ...level.links.map((column) => this.applyLinks(column, row, draft)),
    ].includes(true);
    const below = level.children.map((column) => this.applyChildren(column, row, draft, entity)).includes(true);
    if (!own && !below) return false;
    this.plan.places.set(draft, { row: row.row, path: row.path, level: node.path });
    // As in a form, changing a record's owned rows needs permission to change the record itself.
    if ((own || !node.parent) && !may(this.actor, entity ? "update" : "create", node.model)) {
      const field = entity ? "" : unfillableColumnsOf(node.model);
      const code = entity ? "mayNotUpdate" : field ? "cannotFill" : "mayNotCreate";
      this.report(row, { code, params: { models: node.model.pluralLabel, field } });
    }
    return true;
  }

  private applyValue({ node }: Level, column: ValueColumn, row: FileRow, draft: Draft): boolean {
    const { destination, reader, resolver, index, heading } = column;
    const [cell, [field]] = [row.cells[index], destination.fields];
    if (cell === undefined) return false;
    const inKey = destination.fields.some((each) => node.model.key.includes(each));
    const bringsKey = inKey && !destination.input && !draft.base && !isBlank(cell);
    if ((!destination.writable && !bringsKey) || (inKey && isBlank(cell))) return false;
    const fail = (problem?: ValueError): false => {
      if (problem) this.report(row, problem, heading, field.secret ? mask : textIn(cell));
      this.unread.set(draft, (this.unread.get(draft) ?? new Set<string>()).add(destination.name));
      return false;
    };
    if (bringsKey) {
      if (field.generated) return fail({ code: "unknownRecord", params: { model: node.model.label } });
      const result = reader.read(cell);
      if (result?.kind !== "value") return fail(result?.problem);
      draft.ownKey = { ...draft.ownKey, [field.name]: result.value };
      return true;
    }
    const asWritten = resolver ? undefined : applyAsWritten(destination, cell, draft);
    if (asWritten) return asWritten === "changed";
    const comparison = compareCell(column, cell, draft.base && (draft.base.texts.get(destination.name) ?? ""));
    if (!comparison) return false;
    if (!("target" in comparison)) return fail(comparison.problem);
    const { target } = comparison;
    if (typeof target === "string") draft.texts.set(destination.name, target);
    else if (target !== row) this.pendingJoins.push({ from: draft, input: destination.name, to: target, row, heading });
    else {
      // A row can refer to itself only by a key that is known before it is written.
      const own =
        draft.ownKey?.[destination.picker?.by[0]?.name ?? ""] ?? draft.texts.get(destination.picker?.by[0]?.name ?? "");
      if (own === undefined || destination.fields.length > 1) return fail({ code: "namesItself" });
      draft.texts.set(destination.name, field.codec.show(own));
    }
    return true;
  }

  /** Replaces the row's links with those that the cell lists. */
  private applyLinks(
    { destination, index, heading, resolver, namesIn }: LinkColumn,
    row: FileRow,
    draft: Draft,
  ): boolean {
    const cell = row.cells[index];
    if (cell === undefined) return false;
    const names = typeof cell === "object" && cell.kind === "error" ? undefined : namesIn(cell);
    if (!names) {
      this.report(row, { code: "notAValue" }, heading, textIn(cell));
      return false;
    }
    const current = new Map(draft.links.get(destination.name)?.map((key) => [plainKey(key), key]));
    const keys = new Set<string>();
    for (const name of names) {
      const found = resolver.keyed && current.has(name) ? { target: current.get(name) } : resolver.find(name);
      if ("problem" in found) this.report(row, found.problem, heading, name);
      else if (typeof found.target === "string") keys.add(found.target);
    }
    if (keys.size === current.size && [...current.values()].every((key) => keys.has(key))) return false;
    if (isOneToMany(destination.link) && !may(this.actor, "update", destination.link.target)) {
      this.report(row, { code: "mayNotUpdate", params: { models: destination.link.target.pluralLabel } }, heading);
    }
    draft.links.set(destination.name, [...keys]);
    return true;
  }

  /** Applies the owned rows that the cell lists. Stored rows that it does not list are kept. */
  private applyChildren(
    { destination, index, heading, level, owned }: RowsColumn,
    parent: FileRow,
    draft: Draft,
    entity: Entity | undefined,
  ): boolean {
    const { child } = destination;
    const cell = parent.cells[index] ?? "";
    if (!objectsIn(destination, cell)) {
      this.report(parent, { code: child.relation.isList ? "notAList" : "notARecord" }, heading, textIn(cell));
    }
    const [stored, drafts] = [entity?.children.get(destination.name) ?? [], rowsOf(draft, child)];
    const before = [...drafts];
    const rows = owned.get(parent) ?? [];
    const { places, equal } = matchOwnedRows(
      level,
      this.identities.get(level)!,
      rows,
      stored,
      index < 0 ? before : undefined,
    );
    for (const row of equal) this.equalRows.add(row);
    const listed = new Map<Draft, FileRow>();
    let changed = false;
    for (const row of rows) {
      const at = child.relation.isList ? (places.get(row) ?? -1) : 0;
      const own = before[at] ?? this.newDraft(level);
      if (listed.has(own)) {
        this.report(row, {
          code: "repeatedRow",
          params: { row: listed.get(own)!.path ?? String(listed.get(own)!.row) },
        });
        continue;
      }
      listed.set(own, row);
      if (!own.base) drafts.push(own);
      changed = this.fill(level, row, own, stored[at]) || changed;
    }
    const order = child.position && reorderDrafts(level, listed, drafts);
    if (!order?.some((each, at) => each !== drafts[at])) return changed;
    if (!may(this.actor, "update", child.model) && before.length > 0) {
      this.report(parent, { code: "mayNotUpdate", params: { models: child.model.pluralLabel } }, heading);
    }
    draft.children.set(destination.name, order);
    return true;
  }
}

/** Reorders the listed rows among their own places: by position number if the file changed any, else in file order. */
function reorderDrafts(
  { node, values }: Level,
  listed: ReadonlyMap<Draft, FileRow>,
  drafts: readonly Draft[],
): Draft[] {
  const column = values.find(({ destination }) => destination.fields[0] === node.position);
  const numberOf = (draft: Draft): string => textIn(listed.get(draft)?.cells[column?.index ?? -1]).trim();
  const order = [...listed.keys()];
  if (
    column &&
    order.some((draft) => numberOf(draft) !== "" && numberOf(draft) !== draft.base?.texts.get(column.destination.name))
  ) {
    order.sort((a, b) => Number(numberOf(a) || Number.MAX_VALUE) - Number(numberOf(b) || Number.MAX_VALUE));
  }
  let next = 0;
  return drafts.map((draft) => (listed.has(draft) ? order[next++]! : draft));
}
