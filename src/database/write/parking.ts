import type { RowChange } from "../../merge/change.js";
import { foldText, writes } from "../../merge/tuples.js";
import { type Field, referrersOf } from "../../schema/model.js";
import { type Values, valueAt } from "../../column-types/value.js";
import type { Connection } from "../query/connection.js";
import { countReferring } from "../read/delete-impact.js";
import type { Reader } from "../read/reader.js";
import { tryInSavepoint } from "./attempt.js";
import type { LiveRows } from "./live-rows.js";
import { ConstraintError } from "./errors.js";
import { spareValues } from "./spare-values.js";
import type { Writer } from "./writer.js";

export interface ParkingContext {
  readonly connection: Connection;
  readonly reader: Reader;
  readonly writer: Writer;
  readonly live: LiveRows;
}

/** How a row was got out of the way, and so how it must be brought back. */
export type Parked = { readonly kind: "spare"; readonly restore: Values } | { readonly kind: "deleted" };

/** Frees the row's value in a unique constraint. `meanwhile` are the rows written before it comes back. */
export async function park(
  tools: ParkingContext,
  row: RowChange,
  unique: readonly Field[],
  meanwhile: readonly RowChange[],
): Promise<Parked> {
  const { model } = row.node;
  const current = tools.live.of(row);
  const changing = unique.filter((field) => writes(row, [field]));
  const wanted = meanwhile
    .filter((other) => other.node.model === model)
    .map((other) => ({ ...tools.live.of(other), ...tools.live.resolve(other) }));
  for await (const spare of spareValues(tools.reader, model, unique, current, changing)) {
    const fields = model.fields.filter((field) => Object.hasOwn(spare, field.name));
    const spell = (values: Values): string =>
      fields.map((field) => foldText(field.codec.show(valueAt(values, field.name) ?? null))).join("\0");
    if (!Object.values(spare).includes(null) && [current, ...wanted].some((values) => spell(values) === spell(spare))) {
      continue;
    }
    if (await tryInSavepoint(tools.connection, () => tools.writer.update(row, spare))) {
      return {
        kind: "spare",
        restore: Object.fromEntries(fields.map((field) => [field.name, valueAt(current, field.name) ?? null])),
      };
    }
  }
  const remove = async (): Promise<boolean> => (await tools.writer.delete(model, [row])) === 1;
  if (
    row.kind === "update" &&
    (await canBeReinserted(tools, row)) &&
    (await tryInSavepoint(tools.connection, remove))
  ) {
    return { kind: "deleted" };
  }
  throw new ConstraintError("noOrder", row);
}

/** Only a row that can be put back exactly, and whose absence nothing would notice. */
async function canBeReinserted({ connection, reader, live }: ParkingContext, row: RowChange): Promise<boolean> {
  const { model } = row.node;
  const values = live.of(row);
  const exact = (field: Field): boolean => {
    // Prisma rounds times, respells SQLite's dates, and reads JSON's null as the column's.
    if (field.isUpdatedAt || Object.hasOwn(row.set, field.name)) return true;
    if (field.type.kind === "json" || field.type.kind === "list" || field.generated) return false;
    const stray =
      typeof valueAt(values, field.name) === "string" &&
      field.codec.parse(field.codec.show(values[field.name] ?? null)).kind === "problem";
    if (stray) return false;
    return (
      !(valueAt(values, field.name) instanceof Date) ||
      (field.type.kind === "date" && connection.dialect.provider !== "sqlite")
    );
  };
  if (!model.fields.every(exact) || model.links.some((link) => !link.far)) return false;
  const facts = await connection.dialect.describe(connection.client, model, model.namespace ?? connection.namespace);
  const referrers = referrersOf(model);
  if (facts.columns.length !== model.fields.length || facts.referrers > referrers.length) return false;
  for (const relation of referrers) if ((await countReferring(reader, relation, { rows: [values] })) > 0) return false;
  return true;
}
