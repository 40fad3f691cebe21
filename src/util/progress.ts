export type Stage = "reading" | "comparing" | "checking" | "writing";

/** Hears how far long work has come. The work waits for it, which gives others a turn. */
export type Progress = (stage: Stage, done: number, total: number) => Promise<void>;
