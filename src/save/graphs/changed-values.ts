import type { Row } from "../../database/client/client.js";
import { toPlain, fromPlain } from "../../database/query/convert.js";
import { clearedValues } from "../../schema/inputs.js";
import type { AggregateNode, Field, Relation } from "../../schema/model.js";
import { rename } from "../../schema/row-key.js";
import type { ValueError } from "../../column-types/problem.js";
import type { Value, Values } from "../../column-types/value.js";
import { ConflictError } from "./errors.js";
import { isRow, isSame, valuesIn, join } from "./plain-rows.js";

export interface GraphReadOptions {
  /**
   * True when base is an `original` that the caller passed. Otherwise base is the current database row, which does not
   * show what the caller edited.
   */
  readonly merges: boolean;
  readonly report: (path: string, problem: ValueError) => void;
}

/** The fields of one edited row that differ from base. */
export function changedValues(
  { merges, report }: GraphReadOptions,
  node: AggregateNode,
  edited: Row,
  base: Values | undefined,
  path: string,
): Values {
  const { model } = node;
  const given: Record<string, Value> = {};
  const changed: Record<string, Value> = {};
  for (const field of model.fields) {
    const [plain, stored = null, at] = [edited[field.name], base?.[field.name], join(path, field.name)];
    // JSON from a browser often has `id: null` on a new row.
    if (plain === undefined || (plain === null && model.key.includes(field) && field.default)) continue;
    // Without an original, key fields count as unchanged: the row was found by them, even if spelled differently.
    if (base && (isSame(field, plain, stored) || (!merges && model.key.includes(field)))) {
      given[field.name] = stored;
      continue;
    }
    if (base && field === model.version) {
      const message = "The record has changed since this version of it was read.";
      throw new ConflictError([{ path: at, kind: "stale", message, mine: plain, theirs: toPlain(field.type, stored) }]);
    }
    const result = fromPlain(field, plain);
    if (result.kind === "problem") report(at, result.problem);
    else if (base && !merges && isShiftedByClient(field, result.value, stored)) report(at, { code: "shiftedByClient" });
    else if (isNotWritable(node, field, edited, result.value, base)) report(at, { code: "notWritable" });
    else given[field.name] = changed[field.name] = result.value;
  }
  for (const { reference } of node.inputs) {
    if (!reference || edited[reference.name] === undefined) continue;
    const { name, fields, references } = reference;
    const wanted = foreignKeyIn(reference, edited[name]);
    const differs = (other: Values): boolean =>
      fields.some(
        ({ name, typed }) =>
          name in other &&
          wanted &&
          name in wanted &&
          typed.show(wanted[name] ?? null) !== typed.show(other[name] ?? null),
      );
    const type = `object that holds ${references.map((field) => field.name).join(", ")}`;
    if (!wanted) report(join(path, name), { code: "wrongType", params: { type } });
    // If the foreign key and the related object disagree, the one that still equals the original is stale.
    else if (merges && base && !differs(base)) continue;
    else if (differs(merges ? changed : given)) {
      report(join(path, name), {
        code: "disagreeing",
        params: { fields: fields.map((field) => field.name).join(", ") },
      });
    } else if (!base || differs(base)) Object.assign(changed, wanted);
  }
  return changed;
}

/**
 * Whether a date is the stored one as the caller's Prisma client misreads it, in the session's time zone. Writing that
 * value back would shift the stored time.
 */
function isShiftedByClient({ type }: Field, value: Value, stored: Value): boolean {
  const misread = stored instanceof Date ? type.sessionZone?.toClock(stored) : undefined;
  return value instanceof Date && value.getTime() === misread?.getTime();
}

function foreignKeyIn({ fields, references }: Relation, given: unknown): Values | undefined {
  const target = isRow(given) ? valuesIn(references, given) : undefined;
  return given === null ? clearedValues(fields) : target && rename(references, fields, target);
}

/** Whether a change must be refused, because it would be silently dropped or cannot be intended. */
function isNotWritable(
  { model, children }: AggregateNode,
  field: Field,
  edited: Row,
  value: Value,
  base: Values | undefined,
): boolean {
  if (field === model.softDelete) return !!value;
  if (base && model.key.includes(field) && field.default?.kind === "identity") return true;
  const owned = children.find(({ relation }) => relation.fields.includes(field));
  return !!owned && edited[owned.relation.name] === undefined && (!!base || value !== null);
}
