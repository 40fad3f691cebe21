import { type Field, referrersOf } from "../schema/model.js";
import type { RowChange } from "./change.js";
import { type Dependency, dependenciesOf, groupByModel } from "./dependencies.js";

export type Statement =
  /** Rows of one model that do not depend on each other, so they may be written together. */
  | { readonly kind: "delete" | "update" | "insert"; readonly rows: readonly RowChange[] }
  | { readonly kind: "unlink" | "link"; readonly rows: readonly RowChange[] }
  /** Moves a row off the unique value in `fields` for a moment, to break a cycle. */
  | { readonly kind: "park"; readonly row: RowChange; readonly fields: readonly Field[] }
  /** Sets a reference to NULL for a moment, to break a cycle. */
  | { readonly kind: "detach"; readonly row: RowChange; readonly fields: readonly Field[] };

/** Sorts the changes so that no constraint is broken on the way, if the final state breaks none. */
export function plan(changes: readonly RowChange[]): Statement[] {
  const graph = new Waiting(changes.filter((change) => change.kind !== "keep"));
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
    if (cycle) statements.push(...breakCycle(cycle, graph));
    else statements.push(...grouped(kind ?? "insert", graph.take(kind ?? "insert")));
  }
  const linked = changes.filter((change) => change.links.some(({ added }) => added.length > 0));
  return [...statements, ...grouped("link", linked)];
}

function grouped(kind: Exclude<Statement["kind"], "park" | "detach">, rows: readonly RowChange[]): Statement[] {
  return [...groupByModel(rows).values()].map((group) => ({ kind, rows: group }));
}

function breakCycle(cycle: readonly Dependency[], graph: Waiting): Statement[] {
  const [easiest] = cycle.toSorted((a, b) => costOf(a) - costOf(b));
  if (!easiest) return [];
  const { first: row, holding } = easiest;
  graph.lift((dependency) => dependency === easiest || (!!holding && dependency.holding === holding), row);
  if (holding?.kind === "unique") return [{ kind: "park", row, fields: holding.fields }];
  // Rows that require each other: only a cascade or a deferred constraint can help, and the database will say.
  const optional = holding?.fields.filter((field) => field.optional) ?? [];
  return optional.length > 0 ? [{ kind: "detach", row, fields: optional }] : [];
}

/** NULL is the surest place to park, and a value that nothing refers to is the next. */
function costOf({ first, holding }: Dependency): number {
  if (!holding) return 4;
  if (holding.fields.some((field) => field.optional)) return 0;
  if (holding.kind === "reference") return 3;
  const referenced = referrersOf(first.node.model).flatMap((relation) => relation.references);
  return holding.fields.every((field) => referenced.includes(field)) ? 2 : 1;
}

/** The changes that are not planned yet, and what each waits for. */
class Waiting {
  private readonly blockers = new Map<RowChange, Set<Dependency>>();
  private readonly blocking = new Map<RowChange, Set<Dependency>>();
  private readonly places = new Map<RowChange, number>();
  private readonly ready = new Set<RowChange>();
  /** Changes that may still lead to a cycle. Dependencies are only ever lifted, so a cleared one stays cleared. */
  private readonly suspects: Set<RowChange>;

  constructor(changes: readonly RowChange[]) {
    for (const [place, change] of changes.entries()) {
      this.blockers.set(change, new Set());
      this.blocking.set(change, new Set());
      this.places.set(change, place);
    }
    for (const dependency of dependenciesOf(changes)) {
      this.blockers.get(dependency.then)?.add(dependency);
      this.blocking.get(dependency.first)?.add(dependency);
    }
    for (const [change, blockers] of this.blockers) if (blockers.size === 0) this.ready.add(change);
    this.suspects = new Set(changes);
  }

  get size(): number {
    return this.blockers.size;
  }

  hasReady(kind: RowChange["kind"]): boolean {
    for (const change of this.ready) if (change.kind === kind) return true;
    return false;
  }

  /** Takes the ready changes of one kind, in the order of the form. */
  take(kind: RowChange["kind"]): RowChange[] {
    const taken = [...this.ready].filter((change) => change.kind === kind);
    for (const change of taken) {
      this.ready.delete(change);
      this.blockers.delete(change);
      this.suspects.delete(change);
      this.lift(() => true, change);
    }
    return taken.sort((a, b) => (this.places.get(a) ?? 0) - (this.places.get(b) ?? 0));
  }

  lift(which: (dependency: Dependency) => boolean, first: RowChange): void {
    const blocking = this.blocking.get(first) ?? new Set();
    for (const dependency of [...blocking].filter(which)) {
      blocking.delete(dependency);
      const blockers = this.blockers.get(dependency.then);
      blockers?.delete(dependency);
      if (blockers?.size === 0) this.ready.add(dependency.then);
    }
  }

  findCycle(): Dependency[] | undefined {
    for (const start of this.suspects) {
      const trail: Dependency[] = [];
      const depths = new Map([[start, 0]]);
      while (this.suspects.has(start)) {
        const current = trail.at(-1)?.first ?? start;
        const next = [...(this.blockers.get(current) ?? [])].find(({ first }) => this.suspects.has(first));
        if (!next) {
          this.suspects.delete(current);
          trail.pop();
          continue;
        }
        trail.push(next);
        const depth = depths.get(next.first);
        if (depth !== undefined) return trail.slice(depth);
        depths.set(next.first, trail.length);
      }
    }
    return undefined;
  }
}
