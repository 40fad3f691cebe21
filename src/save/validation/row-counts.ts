// A row limit blocks only a save that makes the count worse, so a record that already breaks one can still be edited.
import { type RowChange, isRemoval } from "../../merge/change.js";
import type { Relation } from "../../schema/model.js";
import { addTo } from "../../util/add-to.js";
import { issueAt } from "./issue-collector.js";
import type { ValidationIssue } from "./issue.js";

/** Checks `minRows` and `maxRows` of the collections and links inside the aggregate. */
export function checkRowCounts(changes: readonly RowChange[]): ValidationIssue[] {
  const children = new Map<RowChange | undefined, RowChange[]>();
  for (const change of changes) if (!isRemoval(change)) addTo(children, change.parent, change);
  return [...children.values()].flat().flatMap((change) => {
    const { node, entity } = change;
    const owned = node.children
      .filter(({ relation }) => isLimited(relation))
      .map((child) => {
        const rows = children.get(change)?.filter((row) => row.node === child) ?? [];
        return [child.relation, entity?.children.get(child.relation.name)?.length, rows.length] as const;
      });
    const linked = node.links
      .filter(({ relation }) => isLimited(relation))
      .map((link) => {
        const before = entity?.links.get(link.name)?.length;
        const { added = [], removed = [] } = change.links.find((each) => each.link === link) ?? {};
        return [link.relation, before, (before ?? 0) + added.length - removed.length] as const;
      });
    return [...owned, ...linked].flatMap(([{ name, minRows = 0, maxRows = Infinity }, seenBefore, seen]) => {
      const unseen = entity?.outOfScopeRows?.get(name)?.length ?? 0;
      const [before, count] = [seenBefore === undefined ? undefined : seenBefore + unseen, seen + unseen];
      if (count < minRows && count < (before ?? Infinity)) {
        return [issueAt(change, name, { code: "tooFewRows", params: { count: minRows } })];
      }
      return count > maxRows && count > (before ?? 0)
        ? [issueAt(change, name, { code: "tooManyRows", params: { count: maxRows } })]
        : [];
    });
  });
}

export function isLimited({ minRows, maxRows }: Relation): boolean {
  return minRows !== undefined || maxRows !== undefined;
}
