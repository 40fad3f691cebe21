import { parseInput } from "../../schema/inputs.js";
import { type Field, isSoftDeleted } from "../../schema/model.js";
import { hasNull, keyOf } from "../../schema/row-key.js";
import type { Values } from "../../column-types/value.js";
import { type FileRow, isBlank } from "../files/cell.js";
import type { ReadContext } from "../names.js";
import { identitiesOf } from "../column-targets.js";
import type { Level, ValueColumn } from "./level.js";

/** A unique set of fields, and the columns that hold them, by which a row can be matched to a record. */
export interface Identity {
  readonly fields: readonly Field[];
  readonly columns: readonly ValueColumn[];
}

/** The identities whose columns are all in the file, the primary key first. */
export function identitiesIn({ node, values }: Level): Identity[] {
  return identitiesOf(node).flatMap((fields) => {
    const columns = values.filter(({ destination }) => destination.fields.some((field) => fields.includes(field)));
    return fields.every((field) => columns.some(({ destination }) => destination.fields.includes(field)))
      ? [{ fields, columns }]
      : [];
  });
}

/**
 * The identities that the row fills in. A filled primary key is used alone: if it matches nothing, the record is new,
 * whatever its other values match.
 */
export function identitiesFor(level: Level, all: readonly Identity[], { cells }: FileRow): Identity[] {
  const filled = all.filter(({ columns }) => columns.every(({ index }) => !isBlank(cells[index])));
  return filled[0]?.fields.every((field) => level.node.model.key.includes(field)) ? filled.slice(0, 1) : filled;
}

/** The values to look a row up by: first exactly as the file has them, then trimmed and normalized. */
export function listCandidates({ fields, columns }: Identity, { cells }: FileRow): Values[] {
  const [exact, tidy]: [Values, Values] = [{}, {}];
  for (const { index, destination, reader, resolver } of columns) {
    const [cell = "", [field]] = [cells[index], destination.fields];
    if (resolver && destination.input) {
      const text = reader.exactText(cell);
      const found = resolver.find(text);
      // A stored row may refer to a record that the user cannot see, and a guessed reference may point nowhere.
      const target =
        "target" in found ? found.target : (resolver.readKey(text) ?? (destination.input.reference?.isGuessed && text));
      const result = typeof target === "string" ? parseInput(destination.input, target, target) : undefined;
      if (result?.kind !== "values") return [];
      for (const values of [exact, tidy]) Object.assign(values, result.values);
      continue;
    }
    const result = reader.read(cell);
    if (result?.kind !== "value") return [];
    const text = reader.exactText(cell);
    const verbatim = field.type.isText ? field.codec.parse(text, text) : result;
    Object.assign(exact, { [field.name]: verbatim.kind === "value" ? verbatim.value : result.value });
    Object.assign(tidy, { [field.name]: result.value });
  }
  if (hasNull(fields, tidy)) return [];
  return fields.every(({ name }) => exact[name] === tidy[name]) ? [tidy] : [exact, tidy];
}

/** Finds the key of the stored record that each top-level row matches. */
export async function identify({ repository, actor }: ReadContext, level: Level): Promise<Map<FileRow, Values>> {
  const { model } = level.node;
  const all = identitiesIn(level);
  const matches = new Map<FileRow, Values>();
  for (const identity of all) {
    const { fields } = identity;
    const lookups = level.rows
      .filter((row) => !row.problem && !matches.has(row) && identitiesFor(level, all, row).includes(identity))
      .map((row) => [row, listCandidates(identity, row)] as const);
    const wanted = [...fields, ...(model.softDelete ? [model.softDelete] : [])];
    const keys = lookups.flatMap(([, candidates]) => candidates);
    const found = await repository.find(actor, model, fields, keys, wanted);
    const stored = new Map(found.filter((row) => !isSoftDeleted(model, row)).map((row) => [keyOf(fields, row), row]));
    for (const [row, candidates] of stored.size > 0 ? lookups : []) {
      const match = candidates.map((values) => stored.get(keyOf(fields, values))).find(Boolean);
      if (match) matches.set(row, match);
    }
  }
  return matches;
}
