import type { AggregateNode, OwnedNode } from "../../schema/model.js";
import { holdsFile, listColumnTargets, listPartTargets, unwrapPart } from "../column-targets.js";
import { createHeadingMatcher } from "../headings.js";
import type { Table } from "./table.js";

/** A table without rows, with a heading for all that an import can fill in, and for the rows of `child`. */
export function buildTemplate(node: AggregateNode, child: OwnedNode | undefined): Table {
  const parts = listPartTargets(node).filter(({ owners }) => owners.length === 1 && owners[0]!.child === child);
  const all = [...listColumnTargets(node), ...parts];
  const match = createHeadingMatcher(all);
  const columns = all.flatMap((each) => {
    const target = unwrapPart(each)!;
    if (!target.writable || target.kind === "rows" || (target.kind === "value" && holdsFile(target))) return [];
    const isText = target.kind === "value" && target.fields[0].type.isText;
    return [{ heading: match(each.label)?.destination === each ? each.label : each.name, isText }];
  });
  return {
    headings: columns.map(({ heading }) => heading),
    batches: [],
    textColumns: new Set([...columns.keys()].filter((index) => columns[index]!.isText)),
  };
}
