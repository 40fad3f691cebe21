import type { RowChange } from "../change.js";
import { type Dependency, findDependencies } from "./dependencies.js";

/** The changes that are not planned yet, and what each waits for. */
export class DependencyGraph {
  /** What each change waits for, and what waits for it. A change without such a dependency has no entry. */
  private readonly blockers = new Map<RowChange, Set<Dependency>>();
  private readonly blocking = new Map<RowChange, Set<Dependency>>();
  private readonly positions = new Map<RowChange, number>();
  private readonly ready = new Set<RowChange>();
  /** Changes that may still lead to a cycle. Dependencies are never added, so a change once ruled out stays out. */
  private readonly cycleCandidates: Set<RowChange>;

  constructor(changes: readonly RowChange[]) {
    for (const [position, change] of changes.entries()) this.positions.set(change, position);
    for (const dependency of findDependencies(changes)) {
      const { first, then } = dependency;
      this.blockers.set(then, (this.blockers.get(then) ?? new Set<Dependency>()).add(dependency));
      this.blocking.set(first, (this.blocking.get(first) ?? new Set<Dependency>()).add(dependency));
    }
    for (const change of changes) if (!this.blockers.has(change)) this.ready.add(change);
    this.cycleCandidates = new Set(changes.filter((change) => this.blockers.has(change)));
  }

  get size(): number {
    return this.positions.size;
  }

  hasReady(kind: RowChange["kind"]): boolean {
    for (const change of this.ready) if (change.kind === kind) return true;
    return false;
  }

  /** Removes and returns the unblocked changes of one kind, in form order. */
  take(kind: RowChange["kind"]): RowChange[] {
    const taken = [...this.ready].filter((change) => change.kind === kind);
    taken.sort((a, b) => (this.positions.get(a) ?? 0) - (this.positions.get(b) ?? 0));
    for (const change of taken) {
      this.positions.delete(change);
      this.ready.delete(change);
      this.blockers.delete(change);
      this.cycleCandidates.delete(change);
      this.lift(() => true, change);
    }
    return taken;
  }

  lift(which: (dependency: Dependency) => boolean, first: RowChange): void {
    const blocking = this.blocking.get(first);
    if (!blocking) return;
    for (const dependency of [...blocking].filter(which)) {
      blocking.delete(dependency);
      const blockers = this.blockers.get(dependency.then);
      blockers?.delete(dependency);
      if (blockers?.size === 0) this.ready.add(dependency.then);
    }
  }

  findCycle(): Dependency[] | undefined {
    for (const start of this.cycleCandidates) {
      const path: Dependency[] = [];
      const depths = new Map([[start, 0]]);
      while (this.cycleCandidates.has(start)) {
        const current = path.at(-1)?.first ?? start;
        const next = [...(this.blockers.get(current) ?? [])].find(({ first }) => this.cycleCandidates.has(first));
        if (!next) {
          this.cycleCandidates.delete(current);
          path.pop();
          continue;
        }
        path.push(next);
        const depth = depths.get(next.first);
        if (depth !== undefined) return path.slice(depth);
        depths.set(next.first, path.length);
      }
    }
    return undefined;
  }
}
