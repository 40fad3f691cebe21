import type { RowChange } from "../change.js";
import { type Dependency, findDependencies } from "./dependencies.js";

/** The changes that are not planned yet, and what each waits for. */
export class DependencyGraph {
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
    for (const dependency of findDependencies(changes)) {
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
