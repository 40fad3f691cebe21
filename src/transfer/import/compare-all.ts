import type { Entity } from "../../merge/entity.js";
import { keyOf } from "../../schema/row-key.js";
import { fullTitleOf } from "../../schema/titles.js";
import type { Progress } from "../../util/progress.js";
import type { Values } from "../../column-types/value.js";
import { type FileRow, isBlank, textIn } from "../files/cell.js";
import { type ReadContext, nameOf } from "../names.js";
import { textAt } from "../column-targets.js";
import type { Comparison } from "./compare.js";
import { listCandidates, identify, identitiesIn } from "./identify.js";
import { type Level, listLevels } from "./level.js";
import { chunks } from "../../util/chunks.js";

export interface Unchanged {
  readonly row: number;
  readonly key: string;
  readonly title: string;
}

/** Compares every row with its record, in batches, and returns the rows that change nothing. */
export async function compareAll(
  context: ReadContext & { readonly progress?: Progress },
  top: Level,
  comparison: Comparison,
): Promise<Unchanged[]> {
  const { repository, actor, progress } = context;
  const { node } = top;
  const { model } = node;
  await preloadReferences(top);
  const matches = await identify(context, top);
  registerNewRecords(top, matches);
  const byKey = identitiesIn(top).find(({ fields }) => model.key.every((field) => fields.includes(field)));
  const unchanged: Unchanged[] = [];
  const seen = new Map<string, FileRow>();
  let done = 0;
  for (const rows of chunks(top.rows, 400)) {
    await progress?.("comparing", done, top.rows.length);
    done += rows.length;
    const keys = rows.map((row) => matches.get(row)).filter((key) => key !== undefined);
    const loaded = (await repository.loadAll(actor, node, keys)).filter((entity) => entity !== undefined);
    const entities = new Map<string, Entity>(loaded.map((entity) => [entity.key, entity]));
    for (const { destination, resolver } of top.values) {
      if (resolver && !resolver.keyed) {
        await resolver.learnNames(loaded.map(({ values }) => textAt(destination, values)));
      }
    }
    for (const row of rows) {
      const values = matches.get(row) ?? (byKey && listCandidates(byKey, row).at(-1));
      const key = values && keyOf(model.key, values);
      const [entity, earlier] = key === undefined ? [] : [entities.get(key), seen.get(key)];
      if (row.problem) comparison.report(row, row.problem);
      else if (earlier) comparison.report(row, { code: "repeatedRow", params: { row: String(earlier.row) } });
      else if (!entity && row === top.rows.at(-1) && isTotal(top, row)) comparison.report(row, { code: "totalRow" });
      else if (!comparison.add(row, entity) && entity) {
        unchanged.push({ row: row.row, key: entity.key, title: nameOf(model, entity.values).slice(0, 80) });
      }
      if (key !== undefined && !earlier) seen.set(key, row);
    }
  }
  return unchanged;
}

async function preloadReferences(top: Level): Promise<void> {
  for (const { rows, values, links } of listLevels(top)) {
    for (const { index, reader, resolver } of values) {
      await resolver?.learn(rows.map(({ cells }) => reader.exactText(cells[index] ?? "")));
    }
    for (const { index, resolver, namesIn } of links) {
      await resolver.learn(rows.flatMap(({ cells }) => namesIn(cells[index] ?? "") ?? []));
    }
  }
}

/** Lets references resolve to records that the same file adds, such as an employee's manager in another row. */
function registerNewRecords(top: Level, matches: ReadonlyMap<FileRow, Values>): void {
  const { model } = top.node;
  for (const { resolver } of listLevels(top).flatMap(({ values }) => values)) {
    if (resolver?.picker.target !== model) continue;
    const identity = identitiesIn(top).find(({ fields }) =>
      resolver.picker.by.every((field) => fields.includes(field)),
    );
    for (const row of top.rows.filter((each) => !matches.has(each))) {
      const name = fullTitleOf(model, (field) => {
        const column = top.values.find(({ destination }) => destination.fields[0] === field);
        return column?.reader.tidyText(row.cells[column.index] ?? "") ?? "";
      });
      resolver.addNew(row, identity && listCandidates(identity, row).at(-1), name);
    }
  }
}

/** Detects a totals row at the end of a sheet, which would otherwise create a record called "Total". */
function isTotal({ rows }: Level, { cells }: FileRow): boolean {
  const [first = "", ...rest] = cells.filter((cell) => !isBlank(cell)).map((cell) => textIn(cell).trim());
  return (
    rows.length > 1 &&
    /^((grand |sub)?totals?|sum|summe|gesamt|totaal|totale)\W*$/i.test(first) &&
    rest.length > 0 &&
    rest.every((text) => /^[^\p{L}]+$/u.test(text))
  );
}
