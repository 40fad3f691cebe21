export type Stage = "reading" | "comparing" | "checking" | "writing";

/** Receives the progress of a long task. The task awaits it, which lets other requests run. */
export type Progress = (stage: Stage, done: number, total: number) => Promise<void>;
