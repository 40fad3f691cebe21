// SQLite's driver is synchronous and cannot be interrupted. So a read that may be slow runs in another process, which
// is killed at the time limit.
import { type ChildProcess, fork } from "node:child_process";
import {
  type StopReason,
  cancelAfterMs,
  createStopError,
  currentStatementLimits,
} from "../../client/statement-limits.js";
import type { Result, Statement } from "./statement.js";
import type { SqliteTarget } from "./target.js";

/** A request without `read` closes the connection. */
export interface ReadRequest {
  readonly connectionId: string;
  readonly read?: { readonly target: SqliteTarget; readonly statement: Statement };
}

export type ReadAnswer =
  | { readonly result: Result }
  | { readonly error: { readonly message: string; readonly code?: string; readonly rawCode?: number } };

const maxProcesses = 4;
/** A process that stays idle this long is ended, unless it is the last. */
const idleMs = 30_000;

/** Each process with the timer that ends it. The timer is absent while the process works. */
const processes = new Map<ChildProcess, NodeJS.Timeout | undefined>();
const waiting: (() => void)[] = [];
const runningByFile = new Map<string, number>();

process.once("exit", () => processes.forEach((_timer, child) => child.kill("SIGKILL")));

/** Whether one of these processes is reading the file, and so may hold a lock until its time limit. */
export function isBeingRead(file: string): boolean {
  return (runningByFile.get(file) ?? 0) > 0;
}

export async function readInProcess(request: Required<ReadRequest>, timeoutMs: number): Promise<Result> {
  const isCancelled = currentStatementLimits()?.isCancelled ?? (() => false);
  const child = await acquire();
  if (isCancelled()) {
    release(child);
    throw createStopError("cancelled");
  }
  const { file } = request.read.target;
  runningByFile.set(file, (runningByFile.get(file) ?? 0) + 1);
  const deadline = Date.now() + timeoutMs;
  let [reason, isDone]: [StopReason | undefined, boolean] = [undefined, false];
  const check = (): void => {
    if (!isDone) reason ??= isCancelled() ? "cancelled" : Date.now() >= deadline ? "timeout" : undefined;
    if (reason) end(child);
  };
  // After this process was busy, an answer may be waiting that must be taken first.
  const timer = setInterval(() => setImmediate(check), cancelAfterMs);
  try {
    child.send(request);
    const answer = await nextMessage<ReadAnswer>(child).catch((error: unknown) => {
      throw reason ? createStopError(reason) : error;
    });
    if ("error" in answer) throw Object.assign(new Error(answer.error.message), answer.error);
    return answer.result;
  } finally {
    isDone = true;
    clearInterval(timer);
    runningByFile.set(file, runningByFile.get(file)! - 1);
    release(child);
  }
}

export function closeInProcesses(connectionId: string): void {
  for (const child of processes.keys()) child.send({ connectionId } satisfies ReadRequest);
}

async function acquire(): Promise<ChildProcess> {
  for (;;) {
    const [idle, timer] = [...processes].find(([, each]) => each) ?? [];
    if (idle) {
      clearTimeout(timer);
      processes.set(idle, undefined);
      idle.ref();
      return idle;
    }
    if (processes.size < maxProcesses) return start();
    await new Promise<void>((resolve) => waiting.push(resolve));
  }
}

async function start(): Promise<ChildProcess> {
  // The process runs the built file, also when this module is run from its source.
  const script = new URL("../../../../dist/database/prisma-internals/sqlite/reader-worker.js", import.meta.url);
  const child = fork(script, {
    execArgv: [],
    serialization: "advanced",
    stdio: ["ignore", "ignore", "inherit", "ipc"],
  });
  processes.set(child, undefined);
  child.on("error", () => end(child)).on("exit", () => end(child));
  await nextMessage(child);
  return child;
}

function release(child: ChildProcess): void {
  if (!processes.has(child)) return;
  processes.set(child, setTimeout(() => processes.size > 1 && end(child), idleMs).unref());
  child.unref();
  child.channel?.unref();
  waiting.shift()?.();
}

function end(child: ChildProcess): void {
  if (!processes.delete(child)) return;
  child.kill("SIGKILL");
  waiting.shift()?.();
}

function nextMessage<Message>(child: ChildProcess): Promise<Message> {
  return new Promise((resolve, reject) => {
    const fail = (cause: unknown): void => reject(new Error("The process that reads SQLite has ended.", { cause }));
    child.once("exit", fail).once("error", fail);
    child.once("message", (message) => {
      child.off("exit", fail).off("error", fail);
      resolve(message as Message);
    });
  });
}
