// Checks `minRows` and `maxRows` of collections that gain or lose rows outside their parent's own form.
import { system } from "../../access/actor.js";
import type { UnitOfWork } from "../../database/write/unit-of-work.js";
import { type RowChange, isRemoval } from "../../merge/change.js";
import { writes } from "../../merge/tuples.js";
import { type Relation, isSoftDeleted } from "../../schema/model.js";
import { hasNull, keyOf, pick, rename, valuesOfKeys } from "../../schema/row-key.js";
import type { Values } from "../../column-types/value.js";
import { type SaveContext, issueAt } from "./issue-collector.js";
import { isLimited } from "./row-counts.js";
import type { ValidationIssue } from "./issue.js";
import { holdsForeignKey } from "../../schema/foreign-keys.js";
import { isImplicit } from "../../schema/links.js";

export interface Move {
  readonly way: "leaves" | "joins";
  /** The relation from the row to its parent. */
  readonly relation: Relation;
  /** The row's values, including the foreign key. */
  readonly row: Values;
  /** The change on which an issue would be shown. */
  readonly change: RowChange;
  readonly subject: string;
}

export function listMoves(changes: readonly RowChange[], valuesOf: (change: RowChange) => Values): Move[] {
  return changes.flatMap((change) => {
    const { node, kind, before } = change;
    const limited = node.model.relations.filter(
      (each) => holdsForeignKey(each) && isLimited(each.back) && each !== node.relation?.back,
    );
    return limited.flatMap((relation): Move[] => {
      const { fields, name: subject } = relation;
      const after = valuesOf(change);
      const moved = kind === "update" && writes(change, fields) && keyOf(fields, before) !== keyOf(fields, after);
      const isRestored = isSoftDeleted(node.model, before) && !isSoftDeleted(node.model, after);
      const ways = [
        ...(moved || isRemoval(change) ? [["leaves", before] as const] : []),
        ...(moved || kind === "insert" || isRestored ? [["joins", after] as const] : []),
      ];
      return ways.map(([way, row]) => ({ way, relation, row, change, subject }));
    });
  });
}

/** Finds the rows that a new one-to-many link takes from their current parents. Call it before writing. */
export async function findMovedRows({ repository }: SaveContext, changes: readonly RowChange[]): Promise<Move[]> {
  const moves: Move[] = [];
  for (const change of changes) {
    for (const { link, added } of change.links) {
      const { target, relation, name: subject } = link;
      if (link.far || isImplicit(link) || !relation.minRows) continue;
      const rows = await repository.find(system, target, target.key, valuesOfKeys(target.key, added), [
        ...relation.back.fields,
      ]);
      moves.push(...rows.map((row): Move => ({ way: "leaves", relation: relation.back, row, change, subject })));
    }
  }
  return moves;
}

/** Checks the row limits of the affected parents, counting each once. Call it after writing. */
export async function checkOuterCounts(
  unit: UnitOfWork,
  { repository }: SaveContext,
  moves: readonly Move[],
): Promise<ValidationIssue[]> {
  const idOf = ({ way, relation, row }: Move): string =>
    `${way} ${relation.model.name}.${relation.name}/${keyOf(relation.fields, row)}`;
  const issues: ValidationIssue[] = [];
  for (const { way, relation, row, change, subject } of new Map(moves.map((move) => [idOf(move), move])).values()) {
    const { model, target, fields, references, back } = relation;
    const limit = way === "leaves" ? back.minRows : back.maxRows;
    if (limit === undefined || hasNull(fields, row)) continue;
    const [parent] = await repository.find(system, target, references, [rename(fields, references, row)]);
    if (!parent || isSoftDeleted(target, parent)) continue;
    // Lock the parent, or two concurrent saves could each remove one of the last two rows and both pass.
    await unit.lock({ model: target, children: [] }, [parent]);
    const count = await repository.count(system, model, { related: { via: [], fields, values: pick(fields, row) } });
    if (way === "leaves" ? count >= limit : count <= limit) continue;
    const params = { count: limit, parent: target.label, collection: back.label };
    issues.push(issueAt(change, subject, { code: way === "leaves" ? "leavesTooFew" : "makesTooMany", params }));
  }
  return issues;
}
