import type { Model } from "../../../schema/model.js";
import type { StoredText } from "../../../column-types/stored-text.js";
import type { Statement } from "./statement.js";

/** How each date column is spelt, by table and column. Those that Prisma spells rightly are not among them. */
export type DateColumns = ReadonlyMap<string, StoredText>;

export function collectDateColumns(models: readonly Model[]): DateColumns {
  return new Map(
    models.flatMap(({ table, fields }) =>
      fields.flatMap(({ column, spelling }) => (spelling ? [[`${table}\0${column}`, spelling] as const] : [])),
    ),
  );
}

const prismaDate = /^\d{4}-\d\d-\d\dT[\d:.]{12}\+00:00$/;

/** A quoted text, a name with its qualifiers, a parameter with the `=` before it, and what shapes an INSERT. */
const tokens = /'[^']*'|`[^`]+`(?:\.`[^`]+`)*|(?<![<>!])= \?|\?|[(),]|\b(?:VALUES|ON CONFLICT|RETURNING|NOT IN|IN)\b/g;

/**
 * Gives the dates in one of Prisma's statements the spelling of the columns that they go into or are compared with.
 * This is done beneath Prisma, so that it covers defaults, `@updatedAt` and the queries of hooks too.
 */
export function reformatDates(statement: Statement, columns: DateColumns): Statement {
  const isDate = (arg: unknown): arg is string => typeof arg === "string" && prismaDate.test(arg);
  if (columns.size === 0 || !statement.args.some(isDate)) return statement;
  const aliases = tableAliasesIn(statement.sql);
  const written = /^(?:INSERT [A-Z ]*INTO|UPDATE) `main`\.`([^`]+)`/.exec(statement.sql)?.[1];
  const args: unknown[] = [];
  const names: string[][] = [];
  let [index, place, inValues, inList] = [0, 0, false, false];

  const parameter = (token: string): string => {
    const arg = statement.args[index++];
    // The names of an INSERT are its table and then its columns.
    const name = (inValues ? names[place + 1] : names.at(-1)) ?? [];
    const table = name.at(-2);
    const spelling = columns.get(`${aliases.get(table) ?? table ?? written}\0${name.at(-1)}`);
    const matching = table !== undefined && (inList || token !== "?");
    const forms = !spelling || !isDate(arg) ? [arg] : formsOf(spelling, new Date(arg), matching);
    args.push(...forms);
    const marks = forms.map(() => "?").join();
    return forms.length === 1 ? token : token === "?" ? marks : `IN (${marks})`;
  };

  const sql = statement.sql.replace(tokens, (token) => {
    if (token.endsWith("?")) return parameter(token);
    if (token.startsWith("`")) names.push(token.slice(1, -1).split("`.`"));
    if (/^(VALUES|ON CONFLICT|RETURNING)$/.test(token)) inValues = token === "VALUES";
    place = token === "(" ? 0 : token === "," ? place + 1 : place;
    inList = token.endsWith("IN") || (inList && (token === "(" || token === ","));
    return token;
  });
  return { sql, args };
}

/** The table that each alias in one of Prisma's statements stands for. */
export function tableAliasesIn(sql: string): Map<string | undefined, string | undefined> {
  return new Map([...sql.matchAll(/`main`\.`([^`]+)` AS `([^`]+)`/g)].map(([, table, alias]) => [alias, table]));
}

/** A stored date may be in any of the usual spellings, so a test for equality asks for them all. */
function formsOf(spelling: StoredText, date: Date, matching: boolean): unknown[] {
  const texts = (matching ? spelling.spellings?.(date) : undefined) ?? [spelling.write(date)];
  return texts.map((text) => (/^-?\d+$/.test(text) ? BigInt(text) : text));
}
