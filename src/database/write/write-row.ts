// Inserts or updates one row: through Prisma where it can, and in raw SQL where it cannot.
import type { Values } from "../../column-types/value.js";
import type { Field, Model } from "../../schema/model.js";
import { pick } from "../../schema/row-key.js";
import { delegateOf } from "../client/client.js";
import type { Connection } from "../query/connection.js";
import { buildData, buildSelect, valuesOfRow } from "../query/convert.js";
import { whereEqual } from "../query/where.js";
import type { Reader } from "../read/reader.js";
import { countOf, whereOne, unlessMissing } from "./one-row.js";
import { fieldsNeedingSql, insertRaw, updateRaw } from "./raw-rows.js";
import { writeExactly } from "./write-exactly.js";
import { insertRouted } from "./routed-insert.js";
import { prismaDefaults } from "./automatic-values.js";

/** Whether Prisma alone can write the row. */
export function fitsPrisma(kind: "insert" | "update", model: Model, values: Values): boolean {
  return fieldsNeedingSql(model, values).length === 0 && !(kind === "insert" && cannotCreate(model));
}

function cannotCreate({ lacksCreate, interference }: Model): boolean {
  return !!lacksCreate || !!interference?.routesInserts;
}

/** Returns the row's values, with `wanted` as they were stored. Returns undefined if the database stored no row. */
export async function insertRow(
  connection: Connection,
  reader: Reader,
  model: Model,
  values: Values,
  wanted: readonly Field[],
): Promise<Values | undefined> {
  const raw = fieldsNeedingSql(model, values);
  const canFollow =
    connection.extended &&
    !cannotCreate(model) &&
    raw.every((field) => field.isRaw && (field.optional || field.default));
  if (!fitsPrisma("insert", model, values) && !canFollow) {
    const all = { ...prismaDefaults(model), ...values };
    const key = await (model.interference?.routesInserts
      ? insertRouted(connection, reader, model, all)
      : insertRaw(connection, model, all));
    const [stored] = key ? await reader.matching(model, model.key, [key], wanted) : [];
    return stored && { ...all, ...stored };
  }
  const created = await unlessMissing(
    delegateOf(connection.client, model.name).create({
      data: buildData(model.fields, values),
      select: buildSelect(wanted),
    }),
  );
  if (!created) return undefined;
  const row = { ...values, ...valuesOfRow(wanted, created) };
  await writeRest(connection, model, row, row, raw);
  return row;
}

/** `row` holds the stored key and version. False when the database changed no row. */
export async function updateRow(connection: Connection, model: Model, row: Values, values: Values): Promise<boolean> {
  const raw = fieldsNeedingSql(model, values);
  if (raw.length > 0 && !connection.extended) return (await updateRaw(connection, model, row, values)) === 1;
  const table = delegateOf(connection.client, model.name);
  const data = buildData(
    model.fields.filter((field) => !raw.includes(field)),
    values,
  );
  const version = whereEqual(model.version ? [model.version] : [], row);
  const one = whereOne(connection, model, row);
  const count = one
    ? await countOf(table.update({ where: { ...one, ...version }, data, select: buildSelect(model.key) }))
    : (await table.updateMany({ where: { ...whereEqual(model.key, row), ...version }, data })).count;
  return count === 1 && writeRest(connection, model, { ...row, ...values }, values, raw);
}

/** Writes what Prisma could not. A client's extensions must see each write, so with them raw SQL only follows Prisma. */
async function writeRest(
  connection: Connection,
  model: Model,
  row: Values,
  written: Values,
  raw: readonly Field[],
): Promise<boolean> {
  await writeExactly(connection, model, row, written);
  return raw.length === 0 || (await updateRaw(connection, model, pick(model.key, row), pick(raw, written))) === 1;
}
