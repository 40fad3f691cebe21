import type { Draft } from "../../merge/draft.js";
import type { Entity } from "../../merge/entity.js";
import { keyOf } from "../../schema/row-key.js";
import { addTo } from "../../util/add-to.js";
import { type FileRow, isBlank } from "../files/cell.js";
import { compareCell } from "./compare-cell.js";
import { type Identity, identitiesFor, listCandidates } from "./identify.js";
import type { Level } from "./level.js";

/**
 * Finds the index in `stored` of each row that the file lists. With `drafts`, a row that names no key also matches a
 * stored one that it equals, so that importing a sheet twice does not double its lines.
 */
export function matchOwnedRows(
  level: Level,
  identities: readonly Identity[],
  rows: readonly FileRow[],
  stored: readonly Entity[],
  drafts?: readonly Draft[],
): { places: Map<FileRow, number>; equal: FileRow[] } {
  const places = new Map<FileRow, number>();
  if (stored.length === 0) return { places, equal: [] };
  const indexes = new Map(
    identities.map((each) => [each, new Map(stored.map(({ values }, at) => [keyOf(each.fields, values), at]))]),
  );
  for (const row of rows) {
    const at = identitiesFor(level, identities, row)
      .flatMap((each) => listCandidates(each, row).map((values) => indexes.get(each)!.get(keyOf(each.fields, values))))
      .find((each) => each !== undefined);
    if (at !== undefined) places.set(row, at);
  }
  const unnamed = drafts ? rows.filter((row) => identitiesFor(level, identities, row).length === 0) : [];
  if (unnamed.length > 0) matchEqualRows(level, unnamed, drafts!, places);
  return { places, equal: unnamed.filter((row) => places.has(row)) };
}

function matchEqualRows(
  { values }: Level,
  rows: readonly FileRow[],
  drafts: readonly Draft[],
  places: Map<FileRow, number>,
): void {
  const taken = new Set(places.values());
  // A blank cell gave a new row its default, which may be any value. So rows differ in the columns that they compare.
  const indexes = new Map<string, Map<string, number[]>>();
  for (const row of rows) {
    const columns = values.filter(({ destination, index }) => {
      const [field] = destination.fields;
      return destination.writable && !field.secret && !(field.default && isBlank(row.cells[index]));
    });
    const id = columns.map(({ index }) => index).join();
    if (!indexes.has(id)) {
      const byTexts = new Map<string, number[]>();
      for (const [at, { base }] of drafts.entries()) {
        addTo(byTexts, JSON.stringify(columns.map(({ destination }) => base?.texts.get(destination.name) ?? "")), at);
      }
      indexes.set(id, byTexts);
    }
    const texts = columns.map((column) => {
      const found = compareCell(column, row.cells[column.index] ?? "", undefined) ?? { target: "" };
      if ("target" in found) return typeof found.target === "string" ? found.target : null;
      return column.resolver?.readKey(column.reader.exactText(row.cells[column.index] ?? "")) ?? null;
    });
    const at = indexes
      .get(id)!
      .get(JSON.stringify(texts))
      ?.find((each) => !taken.has(each));
    if (at === undefined) continue;
    taken.add(at);
    places.set(row, at);
  }
}
