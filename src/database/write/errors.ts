import type { RowChange } from "../../merge/change.js";
import type { ValueError } from "../../column-types/problem.js";

/** The database refused a change. The transaction is rolled back. */
export class ConstraintError extends Error {
  override readonly name = "ConstraintError";

  constructor(
    readonly reason: "unique" | "reference" | "rule" | "noOrder" | "unaddressable",
    /** Absent when a deferred constraint failed at the commit. */
    readonly row: RowChange | undefined,
    message = "",
    /** Present when Regraft refused the value before sending it to the database. The message then names the columns. */
    readonly problem?: ValueError,
  ) {
    super(message);
  }
}

/** The database could not be reached, or stayed busy. */
export class DatabaseUnavailableError extends Error {
  override readonly name = "DatabaseUnavailableError";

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
