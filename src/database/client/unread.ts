const mark = " /* unread */";

/**
 * Marks a statement in a transaction whose result nobody reads, such as a lock. Regraft's PostgreSQL adapter does not
 * wait for it, so its error is thrown by the next statement.
 */
export function markUnread(sql: string): string {
  return sql + mark;
}

export function isUnread(sql: string): boolean {
  return sql.endsWith(mark) || sql === "BEGIN" || sql.startsWith("SET TRANSACTION ISOLATION LEVEL ");
}
