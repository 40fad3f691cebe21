import { type Field, type Link, type Model, type Relation, holdsKey, isOneToMany, ownFieldsOf } from "../model.js";
import type { Grant, Action } from "../roles.js";

type Marks = Map<Model, Set<string>>;

/** Adds to what a role states all that would get round it, such as the other side of a hidden relation. */
export function completeGrants(
  stated: ReadonlyMap<Model, Grant>,
  statesCan: (model: Model) => boolean,
): Map<Model, Grant> {
  const most = new Map<Model, readonly Action[]>();
  const marksOf = (kind: "hidden" | "readOnly"): Marks =>
    new Map([...stated].map(([model, grant]) => [model, new Set(grant[kind])]));
  const [hidden, readOnly] = [marksOf("hidden"), marksOf("readOnly")];
  const names = (kind: "hidden" | "readOnly", model: Model, members: readonly (Field | Relation)[]): boolean =>
    members.some(({ name }) => stated.get(model)?.[kind].has(name));

  for (const model of stated.keys()) {
    for (const relation of model.relations) {
      const { target, fields, references } = relation;
      const link = model.links.find((each) => each.relation === relation);
      const reached = stated.get(link?.target ?? target)?.can;
      // A join table is the link itself, so what is said of one holds for the other.
      const joins = link?.far && statesCan(target) ? stated.get(target)?.can : undefined;
      if (link?.far && names("hidden", model, [relation])) most.set(target, []);
      else if (link?.far && names("readOnly", model, [relation]) && !most.has(target)) most.set(target, ["view"]);

      // A foreign key is a copy of what it refers to.
      if (names("hidden", model, [relation, ...fields]) || names("hidden", target, references)) {
        mark(hidden, relation, link);
      } else if (!reached?.has("view") || joins?.has("view") === false) markSide(hidden, relation);

      if (names("readOnly", model, [relation, ...ownFieldsOf(relation)])) mark(readOnly, relation, link);
      else if (link && isOneToMany(link) && !reached?.has("update")) markSide(readOnly, relation);
      else if (joins && !(joins.has("create") && joins.has("delete"))) markSide(readOnly, relation);
    }
  }

  for (const [model, marks] of hidden) {
    for (const { name, include } of model.computed) {
      if (include.flat().some((step) => hidden.get(step.model)?.has(step.name))) marks.add(name);
    }
  }
  return new Map(
    [...stated].map(([model, grant]) => [
      model,
      {
        ...grant,
        can: new Set([...grant.can].filter((action) => most.get(model)?.includes(action) ?? true)),
        hidden: hidden.get(model)!,
        readOnly: readOnly.get(model)!,
      },
    ]),
  );
}

/** A list that is no link is only a view of its rows' foreign keys, so marking one leaves those as they are. */
function mark(marks: Marks, relation: Relation, link: Link | undefined): void {
  markSide(marks, relation);
  const twin = link?.far?.back ?? (link || holdsKey(relation) || !holdsKey(relation.back) ? relation.back : undefined);
  if (twin) markSide(marks, twin);
}

function markSide(marks: Marks, relation: Relation): void {
  for (const { name } of [relation, ...ownFieldsOf(relation)]) marks.get(relation.model)?.add(name);
}
