interface Line {
  running: number;
  /** When a place was last taken. */
  movedAt: number;
  readonly waiting: Set<() => void>;
}

export interface LimiterSettings {
  readonly places: number;
  readonly maxWaiting: number;
  /** Nobody waits in a line that has not moved for this long. */
  readonly stuckMs: number;
  readonly maxWaitMs: number;
}

/** Lets a few pieces of work of each kind run at once, and the others wait in order. */
export class Limiter {
  private readonly lines = new Map<string, Line>();

  constructor(private readonly settings: LimiterSettings) {}

  /** Returns the function that gives the place back, or undefined if none came free in time. */
  async enter(kind: string): Promise<(() => void) | undefined> {
    const leave = this.tryEnter(kind);
    if (leave) return leave;
    const line = this.lines.get(kind)!;
    return (await this.wait(line)) ? this.occupy(kind, line) : undefined;
  }

  /** As `enter`, without waiting. */
  tryEnter(kind: string): (() => void) | undefined {
    const line = this.lines.get(kind) ?? { running: 0, movedAt: 0, waiting: new Set<() => void>() };
    this.lines.set(kind, line);
    if (line.running >= this.settings.places) return undefined;
    line.running++;
    return this.occupy(kind, line);
  }

  private occupy(kind: string, line: Line): () => void {
    line.movedAt = Date.now();
    let hasLeft = false;
    return () => {
      if (hasLeft) return;
      hasLeft = true;
      const [next] = line.waiting;
      if (next) next();
      else if (--line.running === 0) this.lines.delete(kind);
    };
  }

  private wait(line: Line): Promise<boolean> {
    const { maxWaiting, stuckMs, maxWaitMs } = this.settings;
    const latest = Date.now() + maxWaitMs;
    const timeLeft = (): number => Math.min(latest, line.movedAt + stuckMs) - Date.now();
    return new Promise((resolve) => {
      if (line.waiting.size >= maxWaiting) return resolve(false);
      let timer: NodeJS.Timeout | undefined;
      const settle = (isAdmitted: boolean): void => {
        clearTimeout(timer);
        line.waiting.delete(admit);
        resolve(isAdmitted);
      };
      const admit = (): void => settle(true);
      const check = (): void => {
        if (timeLeft() <= 0) settle(false);
        // A timer can take no longer delay.
        else timer = setTimeout(check, Math.min(timeLeft(), 2 ** 30));
      };
      line.waiting.add(admit);
      check();
    });
  }
}
