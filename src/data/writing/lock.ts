import { type AggregateNode, type Field, type Model, joinFieldsOf } from "../../schema/model.js";
import { type Values, valueAt } from "../../values/value.js";
import type { Connection } from "../connection.js";

/**
 * Locks the rows of an aggregate, from the root down. A locked row cannot be changed or deleted, and its foreign keys
 * make any insert under it wait, so what is reloaded next stays true until the commit.
 */
export async function lockAggregate(
  { client, dialect, namespace }: Connection,
  root: AggregateNode,
  key: Values,
): Promise<void> {
  const { locking } = dialect;
  if (!locking) return;
  const table = (model: Model): string =>
    [model.namespace ?? namespace, model.table]
      .flatMap((name) => (name === undefined ? [] : locking.quote(name)))
      .join(".");
  const columns = (fields: readonly Field[]): string => fields.map((field) => locking.quote(field.column)).join(", ");
  const params = root.model.key.map((field) => parameterOf(field, key));

  const lock = async (node: AggregateNode, condition: string): Promise<void> => {
    const from = `FROM ${table(node.model)} WHERE ${condition}`;
    await client.$executeRawUnsafe(`SELECT 1 ${from} FOR UPDATE`, ...params);
    for (const child of node.children) {
      const [near, far] = joinFieldsOf(child.relation);
      await lock(child, `(${columns(far)}) IN (SELECT ${columns(near)} ${from})`);
    }
  };
  await lock(
    root,
    root.model.key.map((field, index) => `${columns([field])} = ${locking.placeholder(index)}`).join(" AND "),
  );
}

function parameterOf(field: Field, key: Values): unknown {
  const value = valueAt(key, field.name);
  // Raw SQL sees an enum member under its database name.
  return field.type.kind === "enum" && typeof value === "string"
    ? (field.type.stored[field.type.members.indexOf(value)] ?? value)
    : value;
}
