import { addTo } from "../../util/add-to.js";
import { isJoinTable } from "../links.js";
import { type Model, type Relation, holdsKey } from "../model.js";
import { collectEvidence } from "../ownership.js";

type Path = readonly Relation[];

/** For each model whose rows are parts of a scoped model's, at any depth, the shortest ways up to those. */
export function inheritedScopes(
  scoped: readonly Model[],
  inherits: (model: Model) => boolean | undefined,
): Map<Model, Path[]> {
  const found = new Map<Model, Path[]>();
  for (const top of scoped) {
    const seen = new Set([top]);
    let level = new Map<Model, Path[]>([[top, [[]]]]);
    while (level.size > 0) {
      const next = new Map<Model, Path[]>();
      for (const [parent, paths] of level) {
        for (const { back, target } of parent.relations) {
          const stated = inherits(target);
          if (seen.has(target) || stated === false || !(isPart(back) || (stated && holdsKey(back)))) continue;
          for (const path of paths) addTo(next, target, [back, ...path]);
        }
      }
      for (const [model, paths] of next) {
        seen.add(model);
        for (const path of paths) addTo(found, model, path);
      }
      level = next;
    }
  }
  return found;
}

/** Any claim counts, and not just the one that wins a form: a wrong guess here must hide rows and not show them. */
function isPart(toParent: Relation): boolean {
  const { model } = toParent;
  if (model.owners.includes(toParent) || isJoinTable(model)) return true;
  const { named, keyed, cascades } = collectEvidence(toParent);
  return holdsKey(toParent) && !toParent.optional && (named || keyed || cascades);
}
