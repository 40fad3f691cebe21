import { ForbiddenError, seesMember } from "../../../access/actor.js";
import { valueAt } from "../../../column-types/value.js";
import type { Model } from "../../../schema/model.js";
import { keyOf } from "../../../schema/row-key.js";
import type { Where } from "../../client/client.js";
import type { Connection } from "../../query/connection.js";
import { canBeEmptyText } from "../../query/where.js";
import type { Reader } from "../reader.js";
import { TimeLimitError } from "../time-limit.js";
import { type Group, type GroupQuery, type Groups, type Grouping, type Totals, addTotals, noTotals } from "./group.js";
import { readRowsAsGroups } from "./row-groups.js";
import { readGroupsInSql } from "./sql-groups.js";

/** Counts and sums the rows that the reader's user may see. Groups by value come largest first. */
export async function readGroups(
  connection: Connection,
  reader: Reader,
  model: Model,
  where: Where,
  query: GroupQuery,
): Promise<Groups> {
  const { by, summed } = query;
  const fields = [...(!by ? [] : by.kind === "values" ? by.fields : [by.field]), ...summed];
  if (fields.some(({ name, secret }) => secret || !seesMember(reader.actor, model, name))) {
    throw new ForbiddenError("view", model);
  }
  const addUp = (parts: readonly Totals[]): Totals =>
    parts.reduce((sum, each) => addTotals(sum, each), noTotals(query));
  const readInSql = (own: GroupQuery): Promise<Group[]> =>
    readGroupsInSql(connection, model, reader.restrictWhere(model, where), own);

  const merged = new Map<string | number | undefined, Group>();
  let readCount = 0;
  // An extension of the host's client may hide rows, and SQL of our own would pass it by.
  for await (const groups of connection.extended
    ? readRowsAsGroups(reader, model, where, query)
    : [await readInSql(query)]) {
    for (const group of groups) mergeGroup(merged, group, by, !connection.extended);
    readCount += groups.length;
    if (connection.extended && Date.now() > (connection.deadline ?? Infinity)) throw new TimeLimitError();
  }
  const all = [...merged.values()];
  if (by?.kind !== "values") return { groups: all, total: addUp(all) };

  all.sort((a, b) => Number(!a.values) - Number(!b.values) || sizeOf(b, by) - sizeOf(a, by));
  const groups = all.filter(({ values }, index) => !values || index < by.max);
  const total = addUp(readCount > by.max && !connection.extended ? await readInSql({ summed }) : all);
  const rest = addTotals(total, addUp(groups), -1);
  return { groups, total, rest: rest.count > 0 ? rest : undefined };
}

/** Joins the groups that look the same on a page, such as those of NULL and of empty text. */
function mergeGroup(
  merged: Map<string | number | undefined, Group>,
  group: Group,
  by: Grouping | undefined,
  isFromSql: boolean,
): void {
  const fields = by?.kind === "values" ? by.fields : [];
  const isEmpty = fields.some(({ name }) => (valueAt(group.values!, name) ?? "") === "");
  const values = isEmpty ? undefined : group.values;
  const key = values ? keyOf(fields, values) : group.range;
  const earlier = merged.get(key);
  const isOddBlank = fields.some((field) => valueAt(group.values!, field.name) === "" && !canBeEmptyText(field));
  const isInexact = earlier?.isInexact || group.isInexact || isOddBlank || (isFromSql && !!earlier && !!values);
  merged.set(key, { ...group, values, isInexact, ...(earlier && addTotals(earlier, group)) });
}

function sizeOf({ count, sums: [sum] }: Group, { rank }: Grouping & { kind: "values" }): number {
  if (rank === "count" || !sum) return count;
  return sum.count === 0 ? -Number.MAX_VALUE : Number(sum.text) / (rank === "avg" ? sum.count : 1) || 0;
}
