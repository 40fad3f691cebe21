/** One reason why a graph cannot be saved. */
export interface GraphProblem {
  /** Where in the edited graph, such as `lines[2].quantity`. Empty for the record as a whole. */
  readonly path: string;
  /** Such as `required`, `taken`, or `rule` for a rule or a hook of your own. */
  readonly code: string;
  readonly message: string;
}

/** A change of yours that clashes with someone else's. */
export interface GraphConflict {
  readonly path: string;
  readonly kind: "field" | "gone" | "kept" | "move" | "order" | "occupied" | "stale";
  readonly message: string;
  /** The three values, when `kind` is `field`. */
  readonly base?: unknown;
  readonly mine?: unknown;
  readonly theirs?: unknown;
}

function formatMessages(items: readonly { path: string; message: string }[]): string {
  return items.map(({ path, message }) => (path ? `${path}: ${message}` : message)).join("\n");
}

/** The graph breaks a rule. Nothing was saved. */
export class ValidationError extends Error {
  override readonly name = "ValidationError";

  constructor(readonly problems: readonly GraphProblem[]) {
    super(formatMessages(problems));
  }
}

/** Someone else changed the same thing. Nothing was saved. */
export class ConflictError extends Error {
  override readonly name = "ConflictError";

  constructor(readonly conflicts: readonly GraphConflict[]) {
    super(formatMessages(conflicts));
  }
}

/** The record, or a row that the graph names by a generated key, does not exist. */
export class NotFoundError extends Error {
  override readonly name = "NotFoundError";

  constructor(
    readonly model: string,
    readonly key: Readonly<Record<string, unknown>>,
    /** The path of the missing row in the graph. Empty for the record itself. */
    readonly path = "",
  ) {
    const named = Object.entries(key).map(([name, value]) => `${name} ${String(value)}`);
    super(`${path && `${path}: `}There is no ${model} with ${named.join(" and ")}${path && " in this record"}.`);
  }
}

/** The database stayed busy, or could not be reached. */
export class UnavailableError extends Error {
  override readonly name = "UnavailableError";

  /** `uncertain` is true when the connection was lost during the commit, so the graph may have been saved. */
  constructor(
    readonly uncertain: boolean,
    cause: unknown,
  ) {
    super(
      uncertain
        ? "The connection broke during the commit. The graph may have been saved."
        : "The database is busy or out of reach.",
      { cause },
    );
  }
}
