// Reads the database's own error from inside Prisma's, where Prisma keeps it under undocumented names.
import type { ErrorClassifier, DatabaseError, DriverError } from "../client/database-error.js";
import { findStopReason } from "../client/statement-limits.js";

const lostConnection = /^(DatabaseNotReachable|ConnectionClosed|SocketTimeout|TooManyConnections|TlsConnectionError)$/;
const lostSocket =
  /Connection terminated|connection error and is not queryable|timeout exceeded when trying to connect|E(CONNRESET|CONNREFUSED|PIPE)/;

export function classifyError(error: unknown, dialect: ErrorClassifier): DatabaseError | undefined {
  if (!(error instanceof Error)) return undefined;
  const stopped = findStopReason(error);
  if (stopped) return { kind: stopped === "connection" ? stopped : "timeout", message: error.message };
  const cause = findAdapterCause(error);
  const { code = "", message = error.message } = findDriverError(error) ?? {};
  const kind = code === "" ? undefined : dialect.classify({ code, message });
  if (kind) return { kind, message };
  if (lostConnection.test(asString(readProperty(cause, "kind"))) || (code === "" && lostSocket.test(message))) {
    return { kind: "connection", message };
  }
  const prismaKinds: Record<string, DatabaseError["kind"]> = {
    P2028: "contention",
    P2034: "contention",
    P2014: "reference",
  };
  const prismaKind = prismaKinds[asString(readProperty(error, "code"))];
  return prismaKind && { kind: prismaKind, message };
}

/** The database's own error code and message, if the error came from the database. */
export function findDriverError(error: unknown): DriverError | undefined {
  const cause = findAdapterCause(error);
  const [code, message] = [
    asString(readProperty(cause, "originalCode")),
    asString(readProperty(cause, "originalMessage")),
  ];
  return code === "" && message === "" ? undefined : { code, message: message || (error as Error).message };
}

/** Finds the adapter's error details. Prisma wraps the adapter's error for a query, but not for a commit. */
function findAdapterCause(error: unknown): unknown {
  return readProperty(readProperty(readProperty(error, "meta"), "driverAdapterError") ?? error, "cause");
}

/** Whether the query succeeded, but Prisma's client could not parse a value in the result. */
export function isUnreadable(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  const cause = readProperty(readProperty(readProperty(error, "meta"), "driverAdapterError"), "cause");
  if (cause !== undefined) return readProperty(cause, "kind") === "UnsupportedNativeDataType";
  const unparsed =
    /Invalid time value|cannot be safely represented|DecimalError|Cannot convert .* to a BigInt|\bJSON (input|at position)|is not valid JSON/;
  return readProperty(error, "code") === "P2023" || unparsed.test(error.message);
}

function readProperty(value: unknown, name: string): unknown {
  return typeof value === "object" && value !== null ? (value as Record<string, unknown>)[name] : undefined;
}

function asString(value: unknown): string {
  return typeof value === "string" ? value : "";
}
