import { type Value, type Values, valueAt } from "../../../column-types/value.js";
import type { Model } from "../../../schema/model.js";
import { pick } from "../../../schema/row-key.js";
import type { Where } from "../../client/client.js";
import { type Cursor, readPage } from "../paging.js";
import type { Reader } from "../reader.js";
import type { Group, GroupQuery, Grouping } from "./group.js";

const pageSize = 5000;
const numberPattern = /^-?(\d+\.?\d*(e[+-]?\d+)?|Infinity)$|^NaN$/;

/** Reads the rows through Prisma, a page at a time, and gives a group for each row. */
export async function* readRowsAsGroups(
  reader: Reader,
  model: Model,
  where: Where,
  { by, summed }: GroupQuery,
): AsyncGenerator<Group[], void, void> {
  const fields = [...new Set([...(!by ? [] : by.kind === "values" ? by.fields : [by.field]), ...summed])];
  if (fields.length === 0) return yield [{ count: await reader.count(model, where), sums: [] }];
  let cursor: Cursor | undefined;
  do {
    const page = await readPage(reader, model, { fields, where, cursor, size: pageSize });
    yield page.rows.map((row) => ({
      ...findKey(row, by),
      count: 1,
      sums: summed.map(({ name, codec }) => {
        const text = codec.show(valueAt(row, name) ?? null);
        return numberPattern.test(text)
          ? { text, count: 1, skipped: 0 }
          : { text: "0", count: 0, skipped: text ? 1 : 0 };
      }),
    }));
    cursor = page.next;
  } while (cursor);
}

function findKey(row: Values, by: Grouping | undefined): Pick<Group, "values" | "range"> {
  if (!by) return {};
  if (by.kind === "values") return { values: pick(by.fields, row) };
  const value = valueAt(row, by.field.name) ?? "";
  if (value === "") return {};
  const isBelow = (bound: Value): boolean => Number(value) < Number(bound) || value === "-infinity";
  let [low, high] = [0, by.bounds.length];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (isBelow(by.bounds[middle] as Value)) high = middle;
    else low = middle + 1;
  }
  return { range: low };
}
