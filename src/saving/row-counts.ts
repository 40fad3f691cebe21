// A limit stops only a save that makes matters worse, so an old record that breaks one can still be edited.
import type { UnitOfWork } from "../data/unit-of-work.js";
import { type RowChange, isRemoval } from "../graph/change.js";
import { writes } from "../graph/tuples.js";
import { type Relation, holdsKey } from "../schema/model.js";
import { hasNull, keyOf, pick, rename } from "../schema/row-key.js";
import { addTo } from "../values/add-to.js";
import type { Problem } from "../values/problem.js";
import type { Values } from "../values/value.js";
import { type LookUp, faultAt, isSoftDeleted } from "./findings.js";
import type { Fault } from "./outcome.js";

/** `minRows` and `maxRows`, for the collections and links that are in the aggregate. */
export function checkRowCounts(changes: readonly RowChange[]): Fault[] {
  const children = new Map<RowChange | undefined, RowChange[]>();
  for (const change of changes) if (!isRemoval(change)) addTo(children, change.parent, change);
  return [...children.values()].flat().flatMap((change) => {
    const { node, entity } = change;
    const owned = node.children
      .filter(({ relation }) => isLimited(relation))
      .map((child) => {
        const rows = children.get(change)?.filter((row) => row.node === child) ?? [];
        return [child.relation, entity?.children.get(child.relation.name)?.length, rows.length] as const;
      });
    const linked = node.links
      .filter(({ relation }) => isLimited(relation))
      .map((link) => {
        const before = entity?.links.get(link.name)?.length;
        const { added = [], removed = [] } = change.links.find((each) => each.link === link) ?? {};
        return [link.relation, before, (before ?? 0) + added.length - removed.length] as const;
      });
    return [...owned, ...linked].flatMap(([{ name, minRows = 0, maxRows = Infinity }, before, count]) => {
      if (count < minRows && count < (before ?? Infinity)) {
        return [faultAt(change, name, { code: "tooFewRows", params: { count: minRows } })];
      }
      return count > maxRows && count > (before ?? 0)
        ? [faultAt(change, name, { code: "tooManyRows", params: { count: maxRows } })]
        : [];
    });
  });
}

/** The same limits, for a row that joins or leaves a collection from outside its parent's form. Call it after writing. */
export async function checkOuterCounts(
  unit: UnitOfWork,
  { repository, actor }: LookUp,
  changes: readonly RowChange[],
  valuesOf: (change: RowChange) => Values,
): Promise<Fault[]> {
  const faults: Fault[] = [];
  const countUnder = async (
    { model, target, fields, references }: Relation,
    row: Values,
  ): Promise<number | undefined> => {
    if (hasNull(fields, row)) return undefined;
    const [parent] = await repository.find(actor, target, references, [rename(fields, references, row)]);
    if (!parent || isSoftDeleted(target, parent)) return undefined;
    // Two saves that each take one of the last two rows must count in turn.
    await unit.lock({ model: target, children: [] }, parent);
    return repository.count(actor, model, { related: { via: [], fields, values: pick(fields, row) } });
  };
  for (const change of changes) {
    const { node, kind, before } = change;
    for (const relation of node.model.relations) {
      if (!holdsKey(relation) || !isLimited(relation.back) || relation === node.relation?.back) continue;
      const { fields, back } = relation;
      const { minRows = 0, maxRows = Infinity } = back;
      const after = valuesOf(change);
      const moved = kind === "update" && writes(change, fields) && keyOf(fields, before) !== keyOf(fields, after);
      const fault = (code: Problem["code"], count: number): Fault =>
        faultAt(change, relation.name, {
          code,
          params: { count, parent: relation.target.label, collection: back.label },
        });
      if ((moved || isRemoval(change)) && ((await countUnder(relation, before)) ?? minRows) < minRows) {
        faults.push(fault("leavesTooFew", minRows));
      }
      if ((moved || kind === "insert") && ((await countUnder(relation, after)) ?? 0) > maxRows) {
        faults.push(fault("makesTooMany", maxRows));
      }
    }
  }
  return faults;
}

function isLimited({ minRows, maxRows }: Relation): boolean {
  return minRows !== undefined || maxRows !== undefined;
}
