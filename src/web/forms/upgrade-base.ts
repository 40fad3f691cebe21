import type { Snapshot } from "../../merge/snapshot.js";
import { type AggregateNode, nodesOf } from "../../schema/model.js";

/**
 * Rewrites a form's base in the texts that the fields have now. A guess about a column may have changed since the form
 * was opened, and the merge would take the old text for someone else's edit.
 */
export function upgradeBase(node: AggregateNode, base: Snapshot): Snapshot {
  const hasGuesses = nodesOf(node).some(({ inputs }) => inputs.some(({ codec }) => codec.upgrade !== undefined));
  return hasGuesses ? upgradeRow(node, base) : base;
}

function upgradeRow(node: AggregateNode, row: Snapshot): Snapshot {
  const [texts, children] = [new Map(row.texts), new Map(row.children)];
  for (const { name, codec } of node.inputs) {
    const text = texts.get(name);
    const upgraded = text && codec.upgrade ? codec.upgrade(text) : text;
    if (upgraded === undefined) texts.delete(name);
    else texts.set(name, upgraded);
  }
  for (const child of node.children) {
    const rows = children.get(child.relation.name);
    if (rows) {
      children.set(
        child.relation.name,
        rows.map((each) => upgradeRow(child, each)),
      );
    }
  }
  return { ...row, texts, children };
}
