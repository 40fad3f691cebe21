import { addTo } from "../../util/add-to.js";
import { isJoinTable } from "../links.js";
import type { Model, Relation } from "../model.js";
import { collectEvidence } from "../ownership.js";
import { holdsForeignKey } from "../foreign-keys.js";

type Path = readonly Relation[];

/**
 * For each model whose rows are parts of a scoped model's rows, at any depth, finds the shortest relation paths up to
 * the scoped model.
 */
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
          if (seen.has(target) || stated === false || !(isPart(back) || (stated && holdsForeignKey(back)))) continue;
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

/**
 * Whether a row counts as part of this parent. Any sign of ownership is enough, even if the row is edited in another
 * parent's form, because a wrong guess must hide rows rather than expose them.
 */
function isPart(toParent: Relation): boolean {
  const { model } = toParent;
  if (model.owners.includes(toParent) || isJoinTable(model)) return true;
  if (toParent.isGuessed) return false;
  const { named, keyed, cascades } = collectEvidence(toParent);
  return holdsForeignKey(toParent) && !toParent.optional && (named || keyed || cascades);
}
