import { seesAllRows, seesMember } from "../../access/actor.js";
import { itemTypeOf } from "../../column-types/column-type.js";
import type { Model, Relation } from "../../schema/model.js";
import { keyOf } from "../../schema/row-key.js";
import type { Values } from "../../column-types/value.js";
import type { Row } from "../client/client.js";
import { valuesOfRow } from "../query/convert.js";
import { whereAnyOf, whereLive } from "../query/where.js";
import type { Reader } from "./reader.js";

type Paths = readonly (readonly Relation[])[];

/** Thrown when the developer's code reads something that the user may not see. */
export class WithheldError extends Error {
  override readonly name = "WithheldError";
}

/** Reads whole records for the developer's code, by key string. Reading a hidden field throws, so it cannot leak. */
export async function readRecords(
  reader: Reader,
  model: Model,
  keys: readonly Values[],
  paths: Paths,
): Promise<Map<string, Row>> {
  const found: Row[][] = [];
  for (const where of whereAnyOf(model.key, keys)) found.push(await reader.records(model, where, buildInclude(paths)));
  const byKey = new Map(found.flat().map((record) => [keyOf(model.key, valuesOfRow(model.key, record)), record]));
  await hideForbiddenData(reader, model, found.flat(), paths);
  return byKey;
}

function groupByFirstRelation(paths: Paths): [Relation, Paths][] {
  return [...new Set(paths.flatMap((path) => path.slice(0, 1)))].map((relation) => [
    relation,
    paths.filter(([first]) => first === relation).map((path) => path.slice(1)),
  ]);
}

function buildInclude(paths: Paths): Row {
  return Object.fromEntries(
    groupByFirstRelation(paths).map(([{ name, isList, target }, below]) => [
      name,
      { include: buildInclude(below), ...(isList && { where: whereLive(target) }) },
    ]),
  );
}

async function hideForbiddenData(reader: Reader, model: Model, records: readonly Row[], paths: Paths): Promise<void> {
  for (const [{ name, target, isList }, below] of groupByFirstRelation(paths)) {
    const related = records.flatMap((record) => record[name] ?? []) as Row[];
    if (!seesAllRows(reader.actor, target)) {
      const idOf = (row: Row): string => keyOf(target.key, valuesOfRow(target.key, row));
      const visible = await reader.visibleKeys(target, related.map(idOf));
      for (const record of records) {
        if (isList) replace(record, name, { value: (record[name] as Row[]).filter((row) => visible.has(idOf(row))) });
        else if (record[name] && !visible.has(idOf(record[name] as Row))) withhold(record, name);
      }
    }
    await hideForbiddenData(reader, target, related, below);
  }

  const zoned = model.fields.filter(({ type }) => itemTypeOf(type).isShifted);
  for (const record of records) Object.assign(record, valuesOfRow(zoned, record));

  // Key fields stay readable, because the key is in the URL anyway.
  const hidden = model.fields.filter(
    (field) => !seesMember(reader.actor, model, field.name) && !model.key.includes(field),
  );
  for (const record of records) for (const { name } of hidden) withhold(record, name);
}

function withhold(record: Row, name: string): void {
  replace(record, name, {
    get() {
      throw new WithheldError(name);
    },
  });
}

function replace(record: Row, name: string, descriptor: PropertyDescriptor): void {
  Object.defineProperty(record, name, { ...descriptor, enumerable: true, configurable: true });
}
