/** A database error, classified in the same way for every database. */
export interface DatabaseError {
  readonly kind:
    | "unique"
    | "reference"
    /** A CHECK, a trigger, a value that the column cannot hold, or an account that may not write. */
    | "rule"
    /** A deadlock, a lock that was not granted, or a busy file. The transaction did not commit. */
    | "contention"
    /** A statement ran past a time limit, Regraft's or the database's own. */
    | "timeout"
    /** The connection failed. If it failed during the commit, the transaction may or may not have committed. */
    | "connection";
  /** The database's own message. */
  readonly message: string;
}

/** Whether the database refused what was written, so that trying the same again cannot help. */
export function isRefusal(kind: DatabaseError["kind"] | undefined): kind is "unique" | "reference" | "rule" {
  return kind === "unique" || kind === "reference" || kind === "rule";
}

export interface DriverError {
  readonly code: string;
  readonly message: string;
}

export interface ErrorClassifier {
  classify(error: DriverError): DatabaseError["kind"] | undefined;
}
