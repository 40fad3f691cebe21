import type { Model } from "../../../schema/model.js";
import { type StoredText, toIntegerOrText } from "../../../column-types/stored-text.js";
import type { Statement } from "./statement.js";

/** The format of each date column, by table and column. Columns in Prisma's own format are left out. */
export type DateColumns = ReadonlyMap<string, StoredText>;

export function collectDateColumns(models: readonly Model[]): DateColumns {
  return new Map(
    models.flatMap(({ table, fields }) =>
      fields.flatMap(({ column, dateFormat }) => (dateFormat ? [[`${table}\0${column}`, dateFormat] as const] : [])),
    ),
  );
}

const prismaDate = /^\d{4}-\d\d-\d\dT[\d:.]{12}\+00:00$/;

/** Matches a string, a qualified name, a parameter with any `=` before it, or a structural token of an INSERT. */
const tokens = /'[^']*'|`[^`]+`(?:\.`[^`]+`)*|(?<![<>!])= \?|\?|[(),]|\b(?:VALUES|ON CONFLICT|RETURNING|NOT IN|IN)\b/g;

/**
 * Rewrites each date in a statement in the format of the column that it is written to or compared with.
 * This is done beneath Prisma, so that it covers defaults, `@updatedAt` and the queries of hooks too.
 */
export function reformatDates(statement: Statement, columns: DateColumns): Statement {
  const isDate = (arg: unknown): arg is string => typeof arg === "string" && prismaDate.test(arg);
  if (columns.size === 0 || !statement.args.some(isDate)) return statement;
  const aliases = parseTableAliases(statement.sql);
  const written = /^(?:INSERT [A-Z ]*INTO|UPDATE) `main`\.`([^`]+)`/.exec(statement.sql)?.[1];
  const args: unknown[] = [];
  const names: string[][] = [];
  let [index, place, inValues, inList] = [0, 0, false, false];

  const parameter = (token: string): string => {
    const arg = statement.args[index++];
    // The names of an INSERT are its table and then its columns.
    const name = (inValues ? names[place + 1] : names.at(-1)) ?? [];
    const table = name.at(-2);
    const dateFormat = columns.get(`${aliases.get(table) ?? table ?? written}\0${name.at(-1)}`);
    const matching = table !== undefined && (inList || token !== "?");
    const forms = !dateFormat || !isDate(arg) ? [arg] : toDateParameters(dateFormat, new Date(arg), matching);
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
export function parseTableAliases(sql: string): Map<string | undefined, string | undefined> {
  return new Map([...sql.matchAll(/`main`\.`([^`]+)` AS `([^`]+)`/g)].map(([, table, alias]) => [alias, table]));
}

/** Formats a date. A test for equality gets every common format, because the stored date may be in any of them. */
function toDateParameters(dateFormat: StoredText, date: Date, matching: boolean): unknown[] {
  const texts = (matching ? dateFormat.listVariants?.(date) : undefined) ?? [dateFormat.write(date)];
  return texts.map(toIntegerOrText);
}
