import { system } from "../access/actor.js";
import type { Repository } from "../database/read/repository.js";
import type { Model, Relation } from "../schema/model.js";
import { hasNull, keyOf, rename } from "../schema/row-key.js";
import { addTo } from "../util/add-to.js";
import type { Values } from "../column-types/value.js";
import type { RowTransition } from "./steps.js";
import { joinFieldsOf } from "../schema/foreign-keys.js";

/** Limits the walk up the owners, because a self-referencing model can nest to any depth. */
const maxLevels = 8;

export type Owners = ReadonlyMap<RowTransition, ReadonlyMap<string, readonly [model: string, key: string]>>;

interface Ancestor {
  readonly step: RowTransition;
  readonly values: Values;
}

/** Finds the records that own each row, so that a line saved through its own form is also on its order's timeline. */
export async function findOwners(repository: Repository, steps: readonly RowTransition[]): Promise<Owners> {
  const owners = new Map<RowTransition, Map<string, [string, string]>>();
  let level = new Map<Relation, Ancestor[]>();
  for (const step of steps) {
    for (const relation of step.model.owners.filter((each) => each !== step.via?.back)) {
      for (const values of [step.before, step.after]) if (values) addTo(level, relation, { step, values });
    }
  }

  for (let height = 0; height < maxLevels && level.size > 0; height++) {
    const next = new Map<Relation, Ancestor[]>();
    for (const [relation, ancestors] of level) {
      const { target } = relation;
      for (const { step, values } of await findParents(repository, relation, ancestors)) {
        const key = keyOf(target.key, values);
        const known = owners.get(step) ?? new Map<string, [string, string]>();
        if (known.has(`${target.name}/${key}`)) continue;
        owners.set(step, known.set(`${target.name}/${key}`, [target.name, key]));
        for (const above of target.owners) addTo(next, above, { step, values });
      }
    }
    level = next;
  }
  return owners;
}

async function findParents(
  repository: Repository,
  relation: Relation,
  ancestors: readonly Ancestor[],
): Promise<Ancestor[]> {
  const { target } = relation;
  const [near, far] = joinFieldsOf(relation);
  const wanted = ancestors
    .filter(({ values }) => !hasNull(near, values))
    .map(({ step, values }) => ({ step, values: rename(near, far, values) }));
  const fields = [...new Set([...target.key, ...far, ...ownerKeyFields(target)])];
  if (fields.every((field) => far.includes(field))) return wanted;

  const distinct = new Map(wanted.map(({ values }) => [keyOf(far, values), values]));
  const rows = await repository.find(system, target, far, [...distinct.values()], fields);
  const byKey = new Map(rows.map((row) => [keyOf(far, row), row]));
  return wanted.flatMap(({ step, values }) => {
    const row = byKey.get(keyOf(far, values));
    return row ? [{ step, values: row }] : [];
  });
}

function ownerKeyFields({ owners }: Model): Model["fields"] {
  return owners.flatMap((relation) => joinFieldsOf(relation)[0]);
}
