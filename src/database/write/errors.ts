import type { RowChange } from "../../merge/change.js";
import type { Problem } from "../../column-types/problem.js";

/** The database would not take a change. The transaction is rolled back. */
export class Refusal extends Error {
  override readonly name = "Refusal";

  constructor(
    readonly reason: "unique" | "reference" | "rule" | "noOrder" | "unaddressable",
    /** Absent when a deferred constraint failed at the commit. */
    readonly row: RowChange | undefined,
    message = "",
    /** Present when Regraft has refused on the database's behalf. The message then names the columns. */
    readonly problem?: Problem,
  ) {
    super(message);
  }
}

/** The database could not be reached, or stayed busy. */
export class OutOfReachError extends Error {
  override readonly name = "OutOfReachError";

  /** `uncertain` when the connection was lost during the commit, so that the work may have been saved. */
  constructor(
    readonly uncertain: boolean,
    cause: unknown,
  ) {
    super("The database is unavailable.", { cause });
  }
}

/** The caller's transaction still sees the record as it was before someone else changed it. */
export class StaleSnapshotError extends Error {
  override readonly name = "StaleSnapshotError";
}
