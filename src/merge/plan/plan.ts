import type { Field } from "../../schema/model.js";
import { type RowChange, groupByModel } from "../change.js";
import type { Dependency } from "./dependencies.js";
import { DependencyGraph } from "./dependency-graph.js";
import { isReferenced } from "../../schema/foreign-keys.js";

export type Statement =
  /** Rows of one model that do not depend on each other, so they may be written together. */
  | { readonly kind: "delete" | "update" | "insert"; readonly rows: readonly RowChange[] }
  | { readonly kind: "unlink" | "link"; readonly rows: readonly RowChange[] }
  /** Gives a row a temporary value in the unique `fields`, to break a cycle. */
  | { readonly kind: "park"; readonly row: RowChange; readonly fields: readonly Field[] }
  /** Temporarily sets a reference to NULL, to break a cycle. */
  | { readonly kind: "detach"; readonly row: RowChange; readonly fields: readonly Field[] }
  /** `defer` writes a row with a reference left NULL, to break a cycle. `settle` fills the reference in later. */
  | { readonly kind: "defer" | "settle"; readonly row: RowChange; readonly fields: readonly Field[] };

/**
 * Orders the changes so that no intermediate state breaks a constraint, provided that the final state breaks none.
 * `stuck` are the rows for which no temporary value was found; a cycle is broken at another row if possible.
 */
export function plan(changes: readonly RowChange[], stuck: ReadonlySet<RowChange> = new Set()): Statement[] {
  const graph = new DependencyGraph(changes.filter((change) => change.kind !== "keep"));
  const unlinked = changes.filter((change) =>
    change.kind === "delete"
      ? change.node.model.links.length > 0
      : change.links.some(({ removed }) => removed.length > 0),
  );
  const statements = buildStatements("unlink", unlinked);
  while (graph.size > 0) {
    const kind = (["delete", "update"] as const).find((each) => graph.hasReady(each));
    // Break cycles before inserting, because inserts could use up the spare values needed as temporary ones.
    const cycle = kind ? undefined : graph.findCycle();
    if (cycle) statements.push(...breakCycle(cycle, graph, stuck));
    else statements.push(...buildStatements(kind ?? "insert", graph.take(kind ?? "insert")));
  }
  const linked = changes.filter((change) => change.links.some(({ added }) => added.length > 0));
  const deferred = statements.flatMap((each) => (each.kind === "defer" ? { ...each, kind: "settle" as const } : []));
  return [...statements, ...deferred, ...buildStatements("link", linked)];
}

function buildStatements(kind: Extract<Statement, { rows: unknown }>["kind"], rows: readonly RowChange[]): Statement[] {
  return [...groupByModel(rows).values()].map((group) => ({ kind, rows: group }));
}

function breakCycle(cycle: readonly Dependency[], graph: DependencyGraph, stuck: ReadonlySet<RowChange>): Statement[] {
  const [easiest] = cycle.toSorted((a, b) => breakCost(a, stuck) - breakCost(b, stuck));
  if (!easiest) return [];
  const { first: row, holding } = easiest;
  graph.lift((dependency) => dependency === easiest || (!!holding && dependency.holding === holding), row);
  if (deferrableFields(easiest).length > 0) {
    return [{ kind: "defer", row: easiest.then, fields: deferrableFields(easiest) }];
  }
  if (holding?.kind === "unique") return [{ kind: "park", row, fields: holding.fields }];
  // If the rows require each other, only a cascade or a deferred constraint can help, so let the database decide.
  const optional = holding?.fields.filter((field) => field.optional && !isReferenced(row.node.model, field)) ?? [];
  return optional.length > 0 ? [{ kind: "detach", row, fields: optional }] : [];
}

/** Ranks the places to break a cycle, lowest first. Best is a nullable field, then a field that nothing refers to. */
function breakCost(dependency: Dependency, stuck: ReadonlySet<RowChange>): number {
  const { first, holding } = dependency;
  if (!holding) return deferrableFields(dependency).length > 0 ? 5 : 6;
  if (stuck.has(first)) return 4;
  const free = holding.fields.filter((field) => !isReferenced(first.node.model, field));
  if (free.some((field) => field.optional)) return 0;
  if (holding.kind === "reference") return 3;
  return free.length === 0 ? 2 : 1;
}

function deferrableFields({ awaiting = [] }: Dependency): Field[] {
  return awaiting.filter(({ optional }) => optional);
}
