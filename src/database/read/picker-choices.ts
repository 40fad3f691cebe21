import type { Field, Model } from "../../schema/model.js";
import { distinctBy } from "../../schema/row-key.js";
import type { Values } from "../../column-types/value.js";
import type { Where } from "../client/client.js";
import { whereLive, whereField } from "../query/where.js";
import { type Reader, ascending } from "./reader.js";
import { whereExactly, whereIdentified, whereSearch } from "./search.js";

/** The first rows that pass `filter`, and whose title or key matches `search`. */
export async function readChoices(
  reader: Reader,
  model: Model,
  fields: readonly Field[],
  search: string,
  take: number,
  filter: Where = {},
): Promise<Values[]> {
  const read: Read = (where, order = [...model.title, ...model.key]) =>
    reader.values(model, fields, {
      where: { AND: [where, filter, whereLive(model)] },
      orderBy: ascending([...new Set(order)]),
      take,
    });
  // Without a search, order by the key: only its index can return a few rows without a full scan.
  if (search === "") return read({}, model.key);

  let rows = reader.statistics?.isHuge(model) ? await searchByIndex(reader, model, fields, search, read) : [];
  if (rows.length === 0) {
    // Exact matches come first, or a short name could be crowded out by the longer names that contain it.
    const exact = await read(await whereExactly(reader, model, search, fields));
    rows = [...exact, ...(await read(await whereSearch(reader, model, search, fields)))];
  }
  return distinctBy(model.key, rows).slice(0, take);
}

type Read = (where: Where, order?: readonly Field[]) => Promise<Values[]>;

/**
 * Finds the row with this key, and the rows whose title starts with `search`. It uses a lower bound because, unlike
 * LIKE, that can use an index under every collation. The collation may be case-sensitive, so the usual capitalizations
 * are tried in turn.
 */
async function searchByIndex(
  reader: Reader,
  model: Model,
  fields: readonly Field[],
  search: string,
  read: Read,
): Promise<Values[]> {
  const rows = await read(whereIdentified(model, search, fields), model.key);
  const [title] = model.title;
  if (!title?.type.isSearchable || !reader.statistics?.isIndexed(model, title)) return rows;
  const typed = search.replaceAll("\0", " ");
  const lower = typed.toLowerCase();
  const capitalized = lower.replace(/(?<!\p{L})\p{L}/gu, (letter) => letter.toUpperCase());
  for (const start of new Set([typed, capitalized, typed.toUpperCase(), lower])) {
    if (!title.type.canHold(start)) continue;
    const next = await read(whereField(title, { gte: start }), [title]);
    const found = next.filter((row) =>
      title.codec
        .show(row[title.name] ?? null)
        .toLowerCase()
        .startsWith(lower),
    );
    if (found.length > 0) return [...rows, ...found];
  }
  return rows;
}
