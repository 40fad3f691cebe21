import { type Field, isReferenced } from "../../schema/model.js";
import { type RowChange, groupByModel } from "../change.js";
import type { Dependency } from "./dependencies.js";
import { DependencyGraph } from "./dependency-graph.js";

export type Statement =
  /** Rows of one model that do not depend on each other, so they may be written together. */
  | { readonly kind: "delete" | "update" | "insert"; readonly rows: readonly RowChange[] }
  | { readonly kind: "unlink" | "link"; readonly rows: readonly RowChange[] }
  /** Moves a row off the unique value in `fields` for a moment, to break a cycle. */
  | { readonly kind: "park"; readonly row: RowChange; readonly fields: readonly Field[] }
  /** Sets a reference to NULL for a moment, to break a cycle. */
  | { readonly kind: "detach"; readonly row: RowChange; readonly fields: readonly Field[] }
  /** Has a row written with a reference still NULL, to break a cycle; and then fills that in. */
  | { readonly kind: "defer" | "settle"; readonly row: RowChange; readonly fields: readonly Field[] };

/**
 * Sorts the changes so that no constraint is broken on the way, if the final state breaks none.
 * `stuck` are rows that could not be parked; a cycle is broken elsewhere if it can be.
 */
export function plan(changes: readonly RowChange[], stuck: ReadonlySet<RowChange> = new Set()): Statement[] {
  const graph = new DependencyGraph(changes.filter((change) => change.kind !== "keep"));
  const unlinked = changes.filter((change) =>
    change.kind === "delete"
      ? change.node.model.links.length > 0
      : change.links.some(({ removed }) => removed.length > 0),
  );
  const statements = grouped("unlink", unlinked);
  while (graph.size > 0) {
    const kind = (["delete", "update"] as const).find((each) => graph.hasReady(each));
    // Cycles go before inserts, which would use up the spare values that parking needs.
    const cycle = kind ? undefined : graph.findCycle();
    if (cycle) statements.push(...breakCycle(cycle, graph, stuck));
    else statements.push(...grouped(kind ?? "insert", graph.take(kind ?? "insert")));
  }
  const linked = changes.filter((change) => change.links.some(({ added }) => added.length > 0));
  const deferred = statements.flatMap((each) => (each.kind === "defer" ? { ...each, kind: "settle" as const } : []));
  return [...statements, ...deferred, ...grouped("link", linked)];
}

function grouped(kind: Extract<Statement, { rows: unknown }>["kind"], rows: readonly RowChange[]): Statement[] {
  return [...groupByModel(rows).values()].map((group) => ({ kind, rows: group }));
}

function breakCycle(cycle: readonly Dependency[], graph: DependencyGraph, stuck: ReadonlySet<RowChange>): Statement[] {
  const [easiest] = cycle.toSorted((a, b) => costOf(a, stuck) - costOf(b, stuck));
  if (!easiest) return [];
  const { first: row, holding } = easiest;
  graph.lift((dependency) => dependency === easiest || (!!holding && dependency.holding === holding), row);
  if (deferrable(easiest).length > 0) return [{ kind: "defer", row: easiest.then, fields: deferrable(easiest) }];
  if (holding?.kind === "unique") return [{ kind: "park", row, fields: holding.fields }];
  // Rows that require each other: only a cascade or a deferred constraint can help, and the database will say.
  const optional = holding?.fields.filter((field) => field.optional && !isReferenced(row.node.model, field)) ?? [];
  return optional.length > 0 ? [{ kind: "detach", row, fields: optional }] : [];
}

/** NULL is the surest place to park, and a value that nothing refers to is the next. */
function costOf(dependency: Dependency, stuck: ReadonlySet<RowChange>): number {
  const { first, holding } = dependency;
  if (!holding) return deferrable(dependency).length > 0 ? 5 : 6;
  if (stuck.has(first)) return 4;
  const free = holding.fields.filter((field) => !isReferenced(first.node.model, field));
  if (free.some((field) => field.optional)) return 0;
  if (holding.kind === "reference") return 3;
  return free.length === 0 ? 2 : 1;
}

function deferrable({ awaiting = [] }: Dependency): Field[] {
  return awaiting.filter(({ optional }) => optional);
}
