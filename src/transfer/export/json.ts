import { formatJson } from "../../column-types/column-type.js";
import type { Entity } from "../../merge/entity.js";
import type { AggregateNode, Field } from "../../schema/model.js";
import { valuesOfKey } from "../../schema/row-key.js";
import { type ColumnTarget, holdsFile, listColumnTargets, textAt } from "../column-targets.js";
import { type ExportSource, readAggregates } from "./source.js";

/** Writes the aggregates as JSON. It is built as text, so that no number is rounded to a float. */
export function writeJson(source: ExportSource): AsyncGenerator<string> {
  return writeJsonArray(readAggregates(source), createRowWriter(source.node));
}

/** Writes a JSON array with one item per line. */
export async function* writeJsonArray<Item>(
  batches: AsyncIterable<readonly Item[]>,
  write: (item: Item) => string,
): AsyncGenerator<string> {
  let separator = "[\n";
  for await (const items of batches) {
    for (const item of items) {
      yield separator + write(item);
      separator = ",\n";
    }
  }
  yield separator === ",\n" ? "\n]\n" : "[]\n";
}

type Writer = (entity: Entity) => string;

function createRowWriter(node: AggregateNode): Writer {
  const members = listColumnTargets(node)
    .filter((target) => target.kind !== "value" || !target.fields[0].secret)
    .map((target) => [`${JSON.stringify(target.name)}:`, createMemberWriter(target)] as const);
  return (entity) => `{${members.map(([name, write]) => name + write(entity)).join(",")}}`;
}

function createMemberWriter(target: ColumnTarget): Writer {
  if (target.kind === "rows") {
    const write = createRowWriter(target.child);
    return ({ children }) => {
      const rows = children.get(target.name)?.map(write) ?? [];
      return target.child.relation.isList ? `[${rows.join(",")}]` : (rows[0] ?? "null");
    };
  }
  if (target.kind === "links") {
    const { key } = target.link.target;
    const [only] = key as [Field];
    const write = (text: string): string =>
      formatJson(only.type, (key.length === 1 ? valuesOfKey(key, text)?.[only.name] : undefined) ?? text);
    return ({ links }) =>
      `[${(links.get(target.name) ?? []).map((text) => (key.length === 1 ? write(text) : JSON.stringify(text))).join(",")}]`;
  }
  const [{ name, type }, second] = target.fields;
  return ({ values }) => {
    const value = values[name] ?? null;
    if (second) return JSON.stringify(textAt(target, values) || null);
    return holdsFile(target) && value instanceof Uint8Array
      ? `"${Buffer.from(value).toString("base64")}"`
      : formatJson(type, value);
  };
}
