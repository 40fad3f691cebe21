// Finds the rows whose derived values may depend on a written row: that row itself, and its owners at any height.
import { system } from "../../access/actor.js";
import type { Values } from "../../column-types/value.js";
import type { Repository } from "../../database/read/repository.js";
import type { Model, Relation } from "../../schema/model.js";
import { hasNull, keyOf, rename, recordIdOf } from "../../schema/row-key.js";
import { addTo } from "../../util/add-to.js";
import { joinFieldsOf, referrersOf } from "../../schema/foreign-keys.js";

export interface ModelRow {
  readonly model: Model;
  readonly values: Values;
}

export function idOf({ model, values }: ModelRow): string {
  return recordIdOf(model, values);
}

export function hasDerivedFields({ fields }: Model): boolean {
  return fields.some(({ derive }) => derive);
}

const affecting = new WeakMap<Model, boolean>();

/** Whether a write to the model can change a derived value. */
export function affectsDerived(model: Model): boolean {
  if (!affecting.has(model)) {
    affecting.set(
      model,
      listReachable(model, ({ owners }) => owners.map(({ target }) => target)).some(hasDerivedFields),
    );
  }
  return affecting.get(model)!;
}

/** Whether the cascades of a delete in the model can change a derived value. */
export function cascadesToDerived(model: Model): boolean {
  const listReferring = (each: Model): Model[] => referrersOf(each).map((relation) => relation.model);
  return listReachable(model, listReferring).flatMap(listReferring).some(affectsDerived);
}

function listReachable(start: Model, next: (model: Model) => Model[]): Model[] {
  const found = new Set([start]);
  for (const model of found) for (const other of next(model)) found.add(other);
  return [...found];
}

/**
 * Groups the rows and their owners into levels, so that each row comes before its owners. `known` are rows that need
 * not be read from the database.
 */
export async function listByHeight(
  repository: Repository,
  rows: readonly ModelRow[],
  known: readonly ModelRow[],
): Promise<ModelRow[][]> {
  const heights = new Map<string, { row: ModelRow; height: number }>();
  let level = rows.filter(({ model }) => affectsDerived(model));
  // Rows that own each other in a circle would rise for ever, and no true height exceeds the number of rows.
  for (let height = 0; level.length > 0 && height <= heights.size; height++) {
    for (const row of level) heights.set(idOf(row), { row, height });
    const byRelation = new Map<Relation, Values[]>();
    for (const { model, values } of level) {
      for (const relation of model.owners) if (affectsDerived(relation.target)) addTo(byRelation, relation, values);
    }
    level = [];
    for (const [relation, owned] of byRelation) {
      level = level.concat(await findOwners(repository, relation, owned, known));
    }
  }
  const levels: ModelRow[][] = [];
  for (const { row, height } of heights.values()) (levels[height] ??= []).push(row);
  return levels.filter(Boolean);
}

async function findOwners(
  repository: Repository,
  relation: Relation,
  owned: readonly Values[],
  known: readonly ModelRow[],
): Promise<ModelRow[]> {
  const { target: model } = relation;
  const [near, far] = joinFieldsOf(relation);
  const keys = owned.filter((values) => !hasNull(near, values)).map((values) => rename(near, far, values));
  const wanted = new Map(keys.map((values) => [keyOf(far, values), values]));
  const atHand = known.filter((row) => row.model.name === model.name && wanted.delete(keyOf(far, row.values)));
  const fields = new Set([...model.key, ...model.owners.flatMap((owner) => joinFieldsOf(owner)[0])]);
  const read = await repository.find(system, model, far, [...wanted.values()], [...fields]);
  return [...atHand, ...read.map((values) => ({ model, values }))];
}
