import type { ColumnType } from "../../../column-types/column-type.js";
import type { Value } from "../../../column-types/value.js";
import type { Field, Model } from "../../../schema/model.js";
import type { Where } from "../../client/client.js";
import type { Dialect } from "../../dialects/dialect.js";
import { type CompiledFilter, compileFilter } from "../../prisma-internals/compile-query.js";
import { WideDecimal } from "../../prisma-internals/runtime.js";
import type { Connection } from "../../query/connection.js";
import { canBeEmptyText, toBound } from "../../query/where.js";
import { parseStoredText } from "../read-rows.js";
import type { Group, GroupQuery, Grouping, Sum } from "./group.js";

type SqlRow = Record<string, string | number | bigint | null>;

/** Lets the database count and sum. Of groups by value, it reads a few more than `max`, the empty ones first. */
export async function readGroupsInSql(
  connection: Connection,
  model: Model,
  where: Where,
  query: GroupQuery,
): Promise<Group[]> {
  const { client, dialect } = connection;
  const { by, summed } = query;
  const filter = await compileFilter(connection, model, where);
  const own: unknown[] = [];
  const param = (value: unknown): string => dialect.placeholder(filter.params.length + own.push(value) - 1);

  const keys = !by
    ? []
    : by.kind === "values"
      ? by.fields.map(({ column }) => filter.column(column))
      : [`(${findRange(filter, by, param)})`];
  const sums = summed.map(({ type }, index) => dialect.sum(`n${index}`, type));
  const inputs = [
    "1 AS one",
    ...keys.map((key, index) => `${key} AS g${index}`),
    ...summed.flatMap(({ column }, index) => [
      `${filter.column(column)} AS v${index}`,
      `(${dialect.toNumber?.(filter.column(column)) ?? filter.column(column)}) AS n${index}`,
    ]),
  ];
  const outputs = [
    "count(*) AS size",
    ...(by?.kind === "values"
      ? by.fields.map(({ type }, index) => `${toExactText(dialect, `g${index}`, type)} AS k${index}`)
      : keys.map(() => "g0 AS k0")),
    ...sums.flatMap((parts, index) => [
      `count(n${index}) AS c${index}`,
      `${dialect.toNumber ? `count(nullif(v${index}, ''))` : `count(n${index})`} AS f${index}`,
      ...parts.map(({ sql }, part) => `${sql} AS s${index}_${part}`),
    ]),
  ];
  const rows = await client.$queryRawUnsafe<SqlRow>(
    [
      `SELECT ${outputs.join(", ")} FROM (SELECT ${inputs.join(", ")} ${filter.from}) AS regraft_grouped`,
      keys.length > 0 ? `GROUP BY ${keys.map((_key, index) => `g${index}`).join(", ")}` : "",
      by?.kind === "values" ? rankGroups(by, summed[0]) : "",
    ].join(" "),
    // Only PostgreSQL numbers its parameters. Elsewhere they go in the order of the text.
    ...(dialect.provider === "postgresql" ? [...filter.params, ...own] : [...own, ...filter.params]),
  );

  return rows.map((row) => ({
    ...readKey(row, by),
    count: Number(row.size),
    sums: sums.map((parts, index): Sum => ({
      text: WideDecimal.sum(
        ...parts.map(({ unit = "1" }, part) => new WideDecimal(String(row[`s${index}_${part}`] ?? 0)).times(unit)),
      ).toFixed(),
      count: Number(row[`c${index}`]),
      skipped: Number(row[`f${index}`]) - Number(row[`c${index}`]),
    })),
  }));
}

/** A binary search among the bounds, with the same comparison as the list's filter makes. */
function findRange(
  filter: CompiledFilter,
  { field, bounds }: Grouping & { kind: "ranges" },
  param: (value: unknown) => string,
): string {
  const column = filter.column(field.column);
  const search = (low: number, high: number): string => {
    if (low === high) return String(low);
    const middle = Math.floor((low + high) / 2);
    const isBelow = `${column} < ${param(toBound(field, bounds[middle] as Value))}`;
    return `CASE WHEN ${isBelow} THEN ${search(low, middle)} ELSE ${search(middle + 1, high)} END`;
  };
  return `CASE WHEN ${isEmpty(field, column)} THEN -1 ELSE ${search(0, bounds.length)} END`;
}

function rankGroups({ fields, rank, max }: Grouping & { kind: "values" }, summed: Field | undefined): string {
  const empty = fields.map((field, index) => isEmpty(field, `g${index}`)).join(" OR ");
  const amount = summed?.type.textCast ? `CAST(n0 AS ${summed.type.textCast})` : "n0";
  const size = rank === "count" ? "count(*)" : rank === "avg" ? `avg(${amount})` : `avg(${amount}) * count(n0)`;
  return `ORDER BY CASE WHEN ${empty} THEN 0 ELSE 1 END, ${size} IS NULL, ${size} DESC, g0 LIMIT ${max + 3}`;
}

/** The usual text of a float lacks its last digits on SQLite and MySQL, and that of MySQL's BIT is a byte. */
function toExactText(dialect: Dialect, column: string, type: ColumnType): string {
  const { notation, isInteger, isDecimal } = type;
  const plain = dialect.asText(column, type);
  if (dialect.provider === "sqlite" && notation === "number") {
    return `iif(typeof(${column}) = 'real' AND abs(${column}) < 1e308, printf('float %!.17g', ${column}), ${plain})`;
  }
  const isFloat = notation === "number" && !isInteger && !isDecimal;
  if (dialect.provider !== "mysql" || !(isFloat || notation === "boolean")) return plain;
  const text = dialect.asText(`${column} + 0e0`, type);
  return isFloat ? `CONCAT('float ', ${text})` : text;
}

function parseExactText(field: Field, text: string | null): Value {
  const [, float] = /^float (.*)/.exec(field.type.notation === "number" ? (text ?? "") : "") ?? [];
  if (float === undefined) return text === null ? null : parseStoredText(field, text);
  return field.type.isDecimal ? new WideDecimal(Number(float)).toFixed() : Number(float);
}

function isEmpty(field: Field, column: string): string {
  return `${column} IS NULL${canBeEmptyText(field) ? ` OR ${column} = ''` : ""}`;
}

function readKey(row: SqlRow, by: Grouping | undefined): Pick<Group, "values" | "range" | "isInexact"> {
  if (!by) return {};
  if (by.kind === "ranges") return Number(row.k0) < 0 ? {} : { range: Number(row.k0) };
  const read = (field: Field, index: number): [string, Value] => [
    field.name,
    parseExactText(field, row[`k${index}`] as string | null),
  ];
  // Prisma drops the microseconds of a time.
  const isInexact = by.fields.some(
    ({ type }, index) => type.notation === "time" && /\.\d{3}0*[1-9]/.test(String(row[`k${index}`])),
  );
  return { values: Object.fromEntries(by.fields.map(read)), isInexact };
}
