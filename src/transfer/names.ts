import type { Actor } from "../access/actor.js";
import type { Repository } from "../database/read/repository.js";
import { type Model, isSoftDeleted } from "../schema/model.js";
import type { Picker } from "../schema/pickers.js";
import { fullTitleOf } from "../schema/titles.js";
import { splitKey } from "../schema/key-text.js";
import type { Values } from "../column-types/value.js";

/** The database, as one user reads it. */
export interface ReadContext {
  readonly repository: Repository;
  readonly actor: Actor;
}

export function nameOf(model: Model, row: Values): string {
  return fullTitleOf(model, ({ name, typed }) => typed.show(row[name] ?? null));
}

/** Looks up the names of the records that a picker's texts refer to. Records not pickable by name are left out. */
export async function namesOf(
  { repository, actor }: ReadContext,
  picker: Picker,
  texts: Iterable<string>,
): Promise<Map<string, string>> {
  const { target, by } = picker;
  const wanted = [...new Set(texts)].map((text) => picker.valuesFor(text)).filter((each) => each !== undefined);
  const rows = target.title.length > 0 ? await repository.find(actor, target, by, wanted) : [];
  const named = rows
    .filter((row) => !isSoftDeleted(target, row))
    .map((row) => [picker.textFor(row), nameOf(target, row)] as const);
  return new Map(named.filter(([, name]) => name !== ""));
}

/** A link's encoded key as a file shows it. A single-field key is unescaped, since it needs no escapes there. */
export function plainKey(key: string): string {
  const parts = splitKey(key);
  return parts?.length === 1 ? parts[0]! : key;
}
