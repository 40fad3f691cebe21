// Finds a change that puts a row of a tree under itself. No constraint forbids that, and it can hang an application.
import { system } from "../../access/actor.js";
import type { Values } from "../../column-types/value.js";
import { type RowChange, groupByModel, isRemoval } from "../../merge/change.js";
import { finalTuple, writes } from "../../merge/tuples.js";
import type { Relation } from "../../schema/model.js";
import { hasNull, keyOf, rename, valuesOfKeys } from "../../schema/row-key.js";
import { type SaveContext, issueAt, knownValues } from "./issue-collector.js";
import type { ValidationIssue } from "./issue.js";
import { holdsForeignKey } from "../../schema/foreign-keys.js";

/** A chain that is longer than this is a list rather than a tree, and would take a query for each link. */
const maxDepth = 100;

/** A stored row that gets another parent. Both are given by the values that the relation refers to. */
interface Move {
  readonly row: Values;
  readonly parent?: Values;
  readonly change: RowChange;
  /** The input or the link that moves it. */
  readonly subject: string;
}

/** `allowsOwnParent` passes a row that refers to itself directly, as the root of many a tree does. */
export async function findCycles(
  context: SaveContext,
  changes: readonly RowChange[],
  allowsOwnParent: boolean,
): Promise<ValidationIssue[]> {
  const issues: ValidationIssue[] = [];
  for (const [model, rows] of groupByModel(changes.filter((change) => change.entity && !isRemoval(change)))) {
    for (const relation of model.relations.filter(
      (each) => holdsForeignKey(each) && each.target === model && each.back.isList,
    )) {
      const moves = await listMoves(context, relation, rows);
      const parents = await readParents(context, relation, moves);
      for (const { row, change, subject } of moves) {
        const length = measureCycle(parents, keyOf(relation.references, row));
        if (length > Number(allowsOwnParent)) issues.push(issueAt(change, subject, { code: "ownDescendant" }));
      }
    }
  }
  return issues;
}

export function isCycle({ problem }: ValidationIssue): boolean {
  return problem.code === "ownDescendant";
}

async function listMoves(
  { repository }: SaveContext,
  relation: Relation,
  changes: readonly RowChange[],
): Promise<Move[]> {
  const { model, fields, references, back } = relation;
  const moves: Move[] = [];
  for (const change of changes.filter(({ before }) => !hasNull(references, before))) {
    const { before, automatic, links } = change;
    if (writes(change, fields) && !fields.every(({ name }) => automatic.includes(name))) {
      moves.push({
        row: before,
        parent: knownValues(references, finalTuple(change, fields)),
        change,
        subject: relation.name,
      });
    }
    const added = valuesOfKeys(model.key, links.find(({ link }) => link.relation === back)?.added ?? []);
    for (const row of await repository.find(system, model, model.key, added, [...references])) {
      moves.push({ row, parent: before, change, subject: back.name });
    }
  }
  return moves;
}

/** The parent of each moved row and of all its ancestors, as they will be after the save. One query reads a level. */
async function readParents(
  { repository }: SaveContext,
  { model, fields, references }: Relation,
  moves: readonly Move[],
): Promise<Map<string, string | undefined>> {
  const parents = new Map(
    moves.map(({ row, parent }) => [keyOf(references, row), parent && keyOf(references, parent)]),
  );
  let level = moves.map(({ parent }) => parent).filter((parent) => parent !== undefined);
  for (let depth = 0; depth < maxDepth && level.length > 0; depth++) {
    const wanted = new Map(level.map((values) => [keyOf(references, values), values]));
    const unknown = [...wanted].filter(([key]) => !parents.has(key)).map(([, values]) => values);
    level = [];
    for (const row of await repository.find(system, model, references, unknown, [...references, ...fields])) {
      const parent = hasNull(fields, row) ? undefined : rename(fields, references, row);
      parents.set(keyOf(references, row), parent && keyOf(references, parent));
      if (parent) level.push(parent);
    }
  }
  return parents;
}

/** The number of steps that lead from a row back to itself, or 0. */
function measureCycle(parents: ReadonlyMap<string, string | undefined>, start: string): number {
  let key = parents.get(start);
  for (let steps = 1; key !== undefined && steps <= maxDepth; steps++, key = parents.get(key)) {
    if (key === start) return steps;
  }
  return 0;
}
