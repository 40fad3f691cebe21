import type { Entity } from "../../merge/entity.js";
import { keyOf } from "../../schema/row-key.js";
import { fullTitleOf } from "../../schema/titles.js";
import type { Progress } from "../../util/progress.js";
import type { Values } from "../../column-types/value.js";
import type { FileRow } from "../files/cell.js";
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
    await preloadStoredNames(top, loaded);
    for (const row of rows) {
      const values = matches.get(row) ?? (byKey && listCandidates(byKey, row).at(-1));
      const key = values && keyOf(model.key, values);
      const [entity, earlier] = key === undefined ? [] : [entities.get(key), seen.get(key)];
      if (row.problem) comparison.report(row, row.problem);
      else if (earlier) comparison.report(row, { code: "repeatedRow", params: { row: String(earlier.row) } });
      else if (!comparison.add(row, entity) && entity) {
        unchanged.push({ row: row.row, key: entity.key, title: nameOf(model, entity.values).slice(0, 80) });
      }
      if (key !== undefined && !earlier) seen.set(key, row);
    }
  }
  return unchanged;
}

export async function preloadReferences(top: Level): Promise<void> {
  for (const { rows, values, links } of listLevels(top)) {
    for (const { index, reader, resolver } of values) {
      await resolver?.preload(rows.map(({ cells }) => reader.exactText(cells[index] ?? "")));
    }
    for (const { index, resolver, namesIn } of links) {
      await resolver.preload(rows.flatMap(({ cells }) => namesIn(cells[index] ?? "") ?? []));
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

/** Preloads the names of the stored references, so that a cell which repeats one is known to be unchanged. */
async function preloadStoredNames({ values, children }: Level, entities: readonly Entity[]): Promise<void> {
  for (const { destination, resolver } of values) {
    if (resolver && !resolver.keyed) {
      await resolver.preloadNames(entities.map((each) => textAt(destination, each.values)));
    }
  }
  for (const { destination, level } of children) {
    await preloadStoredNames(
      level,
      entities.flatMap((each) => each.children.get(destination.name) ?? []),
    );
  }
}
