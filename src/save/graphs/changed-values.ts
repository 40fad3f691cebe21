import type { Row } from "../../database/client/client.js";
import { inSessionZone, toPlain } from "../../database/query/convert.js";
import { fromPlain } from "../../database/query/from-plain.js";
import { clearedValues } from "../../schema/inputs.js";
import type { AggregateNode, Field, Relation } from "../../schema/model.js";
import { rename } from "../../schema/row-key.js";
import type { ValueError } from "../../column-types/problem.js";
import type { Value, Values } from "../../column-types/value.js";
import { ConflictError } from "./errors.js";
import { isRow, isSame, valuesIn, join } from "./plain-rows.js";

export interface GraphReadOptions {
  /** Whether base is the program's own original. Otherwise it is the database, which tells nothing of what was edited. */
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
    // The row was found by this key, however the database spells it.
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
    else if (base && !merges && isMisreading(field, result.value, stored)) report(at, { code: "shiftedByClient" });
    else if (isOffLimits(node, field, edited, result.value, base)) report(at, { code: "notWritable" });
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
    // Of a key and an object that disagree, the one that the original has too is the stale one.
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

/** Whether a moment is the stored one as the program's own client misreads it. Writing that back would shift it. */
function isMisreading({ type }: Field, value: Value, stored: Value): boolean {
  const misread = inSessionZone(type, stored);
  return misread !== stored && value instanceof Date && value.getTime() === (misread as Date).getTime();
}

function foreignKeyIn({ fields, references }: Relation, given: unknown): Values | undefined {
  const target = isRow(given) ? valuesIn(references, given) : undefined;
  return given === null ? clearedValues(fields) : target && rename(references, fields, target);
}

/** A change that would otherwise be dropped without a word, or that nobody can mean. */
function isOffLimits(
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
