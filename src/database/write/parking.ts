// Parking moves a row off its unique value temporarily, so that rows can swap values without violating the constraint.

import type { RowChange } from "../../merge/change.js";
import { foldText, writes } from "../../merge/tuples.js";
import type { Field } from "../../schema/model.js";
import { type Values, valueAt } from "../../column-types/value.js";
import type { Connection } from "../query/connection.js";
import { countReferring } from "../read/delete-impact.js";
import type { Reader } from "../read/reader.js";
import { tryInSavepoint } from "./attempt.js";
import type { LiveRows } from "./live-rows.js";
import { ConstraintError } from "./errors.js";
import { spareValues } from "./spare-values.js";
import type { Writer } from "./writer.js";
import { referrersOf } from "../../schema/foreign-keys.js";

export interface ParkingContext {
  readonly connection: Connection;
  readonly reader: Reader;
  readonly writer: Writer;
  readonly live: LiveRows;
}

/** How a row was parked (given a temporary value, or deleted), which decides how it is restored. */
export type Parked = { readonly kind: "spare"; readonly restore: Values } | { readonly kind: "deleted" };

/** Frees the row's value in a unique constraint. `meanwhile` lists the rows that are written before it is restored. */
export async function park(
  context: ParkingContext,
  row: RowChange,
  unique: readonly Field[],
  meanwhile: readonly RowChange[],
): Promise<Parked> {
  const { model } = row.node;
  const current = context.live.of(row);
  const changing = unique.filter((field) => writes(row, [field]));
  const wanted = meanwhile
    .filter((other) => other.node.model === model)
    .map((other) => ({ ...context.live.of(other), ...context.live.resolve(other) }));
  for await (const spare of spareValues(context.reader, model, unique, current, changing)) {
    const fields = model.fields.filter((field) => Object.hasOwn(spare, field.name));
    const formatValues = (values: Values): string =>
      fields.map((field) => foldText(field.codec.show(valueAt(values, field.name) ?? null))).join("\0");
    if (
      !Object.values(spare).includes(null) &&
      [current, ...wanted].some((values) => formatValues(values) === formatValues(spare))
    ) {
      continue;
    }
    if (await tryInSavepoint(context.connection, () => context.writer.update(row, spare))) {
      return {
        kind: "spare",
        restore: Object.fromEntries(fields.map((field) => [field.name, valueAt(current, field.name) ?? null])),
      };
    }
  }
  const remove = async (): Promise<boolean> => (await context.writer.delete(model, [row])) === 1;
  if (
    row.kind === "update" &&
    (await canBeReinserted(context, row)) &&
    (await tryInSavepoint(context.connection, remove))
  ) {
    return { kind: "deleted" };
  }
  throw new ConstraintError("noOrder", row);
}

/**
 * Whether a row can be parked by deleting it: it must be possible to reinsert it exactly, and nothing may refer to it.
 */
async function canBeReinserted({ connection, reader, live }: ParkingContext, row: RowChange): Promise<boolean> {
  const { model } = row.node;
  const values = live.of(row);
  const roundTrips = (field: Field): boolean => {
    if (field.isUpdatedAt || Object.hasOwn(row.set, field.name)) return true;
    const value = valueAt(values, field.name) ?? null;
    const isInvalid = typeof value === "string" && field.codec.parse(field.codec.show(value)).kind === "problem";
    return !field.generated && !isInvalid && field.type.survivesRoundTrip(value, connection.dialect.provider);
  };
  if (!model.fields.every(roundTrips) || model.links.some((link) => !link.far)) return false;
  const facts = await connection.dialect.describe(connection.client, model, model.namespace ?? connection.namespace);
  const referrers = referrersOf(model);
  if (facts.columns.length !== model.fields.length || facts.referrers > referrers.length) return false;
  for (const relation of referrers) if ((await countReferring(reader, relation, { rows: [values] })) > 0) return false;
  return true;
}
