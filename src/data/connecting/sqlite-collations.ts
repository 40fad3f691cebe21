import type { Catalog } from "../catalog/catalog.js";
import { tableAliasesIn } from "./sqlite-dates.js";
import type { Statement } from "./sqlite-statement.js";

/** The columns whose collation only the file's own application has, as `table\0column`. */
export function uncollatedColumnsIn({ tables }: Catalog): Set<string> {
  return new Set(
    tables.flatMap((table) =>
      table.columns.flatMap(({ name, lacksCollation }) => (lacksCollation ? `${table.name}\0${name}` : [])),
    ),
  );
}

const compared =
  /`([^`]+)`\.`([^`]+)`(?= (?:ASC|DESC|[=<>]|IN\b|NOT IN\b))|(?<== (?:`main`\.)?)`([^`]+)`\.`([^`]+)`(?!\.)/g;

/** Has one of Prisma's statements sort and compare those columns byte by byte, which it could otherwise not do at all. */
export function withKnownCollations(statement: Statement, columns: ReadonlySet<string>): Statement {
  if (columns.size === 0) return statement;
  const aliases = tableAliasesIn(statement.sql);
  const sql = statement.sql.replace(compared, (whole, ...names: (string | undefined)[]) => {
    const [table = "", column] = names[0] === undefined ? names.slice(2) : names;
    return columns.has(`${aliases.get(table) ?? table}\0${column}`) ? `${whole} COLLATE BINARY` : whole;
  });
  return { ...statement, sql };
}
