/** What went wrong in the database, in terms that are the same for all of them. */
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
    /** The connection failed. If that was during the commit, nobody knows whether it happened. */
    | "connection";
  /** The database's own words. */
  readonly message: string;
}

export interface DriverError {
  readonly code: string;
  readonly message: string;
}

export interface ErrorClassifier {
  classify(error: DriverError): DatabaseError["kind"] | undefined;
}

const lostConnection = /^(DatabaseNotReachable|ConnectionClosed|SocketTimeout|TooManyConnections|TlsConnectionError)$/;
const lostSocket =
  /Connection terminated|connection error and is not queryable|timeout exceeded when trying to connect|E(CONNRESET|CONNREFUSED|PIPE)/;

export function classifyError(error: unknown, dialect: ErrorClassifier): DatabaseError | undefined {
  if (!(error instanceof Error)) return undefined;
  const cause = causeOf(error);
  const { code = "", message = error.message } = findDriverError(error) ?? {};
  const kind = code === "" ? undefined : dialect.classify({ code, message });
  if (kind) return { kind, message };
  if (lostConnection.test(text(read(cause, "kind"))) || (code === "" && lostSocket.test(message))) {
    return { kind: "connection", message };
  }
  const prismaKinds: Record<string, DatabaseError["kind"]> = {
    P2028: "contention",
    P2034: "contention",
    P2014: "reference",
  };
  const own = prismaKinds[text(read(error, "code"))];
  return own && { kind: own, message };
}

/** The database's own code and words, if it was the database that refused. */
export function findDriverError(error: unknown): DriverError | undefined {
  const cause = causeOf(error);
  const [code, message] = [text(read(cause, "originalCode")), text(read(cause, "originalMessage"))];
  return code === "" && message === "" ? undefined : { code, message: message || (error as Error).message };
}

/** Prisma wraps the adapter's error for a query, and passes it on bare for a commit. */
function causeOf(error: unknown): unknown {
  return read(read(read(error, "meta"), "driverAdapterError") ?? error, "cause");
}

/** Whether the database answered, and Prisma's client could not make sense of a value in the answer. */
export function isUnreadable(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  const cause = read(read(read(error, "meta"), "driverAdapterError"), "cause");
  if (cause !== undefined) return read(cause, "kind") === "UnsupportedNativeDataType";
  const unparsed =
    /Invalid time value|cannot be safely represented|DecimalError|Cannot convert .* to a BigInt|\bJSON (input|at position)|is not valid JSON/;
  return read(error, "code") === "P2023" || unparsed.test(error.message);
}

function read(value: unknown, name: string): unknown {
  return typeof value === "object" && value !== null ? (value as Record<string, unknown>)[name] : undefined;
}

function text(value: unknown): string {
  return typeof value === "string" ? value : "";
}
