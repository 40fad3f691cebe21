import type { Field, Link, Model, Relation } from "../model.js";
import type { Grant, Action } from "../roles.js";
import { holdsForeignKey, ownFieldsOf } from "../foreign-keys.js";
import { isOneToMany } from "../links.js";

type Marks = Map<Model, Set<string>>;

/** Extends a role's declared restrictions to close the ways round them, such as the other side of a hidden relation. */
export function completeGrants(
  declared: ReadonlyMap<Model, Grant>,
  declaresCan: (model: Model) => boolean,
): Map<Model, Grant> {
  const maxRights = new Map<Model, readonly Action[]>();
  const copyMarks = (kind: "hidden" | "readOnly"): Marks =>
    new Map([...declared].map(([model, grant]) => [model, new Set(grant[kind])]));
  const [hidden, readOnly] = [copyMarks("hidden"), copyMarks("readOnly")];
  const isDeclared = (kind: "hidden" | "readOnly", model: Model, members: readonly (Field | Relation)[]): boolean =>
    members.some(({ name }) => declared.get(model)?.[kind].has(name));

  for (const model of declared.keys()) {
    for (const relation of model.relations) {
      const { target, fields, references } = relation;
      const link = model.links.find((each) => each.relation === relation);
      const targetRights = declared.get(link?.target ?? target)?.can;
      // A join table and its link are the same data, so a restriction on one applies to the other.
      // A guessed one may be more than links, so the role's general rights hold for it too.
      const joinTableRights =
        link?.far && (declaresCan(target) || target.isGuessedJoin) ? declared.get(target)?.can : undefined;
      if (link?.far && isDeclared("hidden", model, [relation])) maxRights.set(target, []);
      else if (link?.far && isDeclared("readOnly", model, [relation]) && !maxRights.has(target)) {
        maxRights.set(target, ["view"]);
      }

      // A foreign key reveals the value that it refers to, so hiding that value hides the relation too.
      if (isDeclared("hidden", model, [relation, ...fields]) || isDeclared("hidden", target, references)) {
        mark(hidden, relation, link);
      } else if (relation.isGuessed && !targetRights?.has("view")) {
        // A guess must not take a column away from a role, which then sees it as a plain value.
        hidden.get(model)?.add(relation.name);
      } else if (!targetRights?.has("view") || joinTableRights?.has("view") === false) markSide(hidden, relation);

      if (isDeclared("readOnly", model, [relation, ...ownFieldsOf(relation)])) mark(readOnly, relation, link);
      else if (link && isOneToMany(link) && !targetRights?.has("update")) markSide(readOnly, relation);
      else if (joinTableRights && !(joinTableRights.has("create") && joinTableRights.has("delete"))) {
        markSide(readOnly, relation);
      }
    }
  }

  for (const [model, marks] of hidden) {
    for (const { name, include } of model.computed) {
      if (include.flat().some((step) => hidden.get(step.model)?.has(step.name))) marks.add(name);
    }
  }
  return new Map(
    [...declared].map(([model, grant]) => [
      model,
      {
        ...grant,
        can: new Set([...grant.can].filter((action) => maxRights.get(model)?.includes(action) ?? true)),
        hidden: hidden.get(model)!,
        readOnly: readOnly.get(model)!,
      },
    ]),
  );
}

/**
 * Marks a relation and its opposite side. A list that is not a link only reflects its rows' foreign keys, so marking it
 * leaves those foreign keys unmarked.
 */
function mark(marks: Marks, relation: Relation, link: Link | undefined): void {
  markSide(marks, relation);
  const opposite =
    link?.far?.back ??
    (link || holdsForeignKey(relation) || !holdsForeignKey(relation.back) ? relation.back : undefined);
  if (opposite) markSide(marks, opposite);
}

function markSide(marks: Marks, relation: Relation): void {
  for (const { name } of [relation, ...ownFieldsOf(relation)]) marks.get(relation.model)?.add(name);
}
