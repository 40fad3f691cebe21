import { parseTableAliases } from "./dates.js";
import type { Statement } from "./statement.js";

/** A column with its table, and the words that begin and end the list of a SELECT. */
const tokens = /(?:`main`\.)?`([^`]+)`\.`([^`]+)`(?!\.)( AS\b)?|`[^`]+`|'[^']*'|\b(?:SELECT|FROM)\b|[()]/g;

/** Rewrites a statement to compare `columns` byte by byte. It would otherwise fail on their missing collations. */
export function withKnownCollations(statement: Statement, columns: ReadonlySet<string>): Statement {
  if (columns.size === 0) return statement;
  const aliases = parseTableAliases(statement.sql);
  /** For each open bracket, whether a list of outputs is being read. */
  const inList = [false];
  const sql = statement.sql.replace(tokens, (token, table?: string, column?: string, as = "") => {
    if (token === "(") inList.push(false);
    else if (token === ")") inList.pop();
    else if (token === "SELECT" || token === "FROM") inList[inList.length - 1] = token === "SELECT";
    if (!columns.has(`${aliases.get(table) ?? table}\0${column}`)) return token;
    // An output would otherwise be named after the whole expression.
    const ending = as ? " AS" : inList.at(-1) ? ` AS \`${column}\`` : "";
    return `${token.replace(/ AS$/, "")} COLLATE BINARY${ending}`;
  });
  return { ...statement, sql };
}
