import { ForbiddenError, mayRestore, seesMember } from "../../access/actor.js";
import type { Field, Link, Model, Relation } from "../../schema/model.js";
import type { Value, Values } from "../../column-types/value.js";
import type { Where } from "../client/client.js";
import { toPrisma } from "../query/convert.js";
import { buildRowScope, withinScope } from "../query/scope.js";
import {
  type Related,
  canBeEmptyText,
  toBound,
  whereEqual,
  whereLive,
  whereThrough,
  whereField,
  whereAnyOf,
} from "../query/where.js";
import type { Reader } from "./reader.js";
import { anyOf, whereSearch } from "./search.js";

/** One condition that the rows of a list must meet. */
export type Condition =
  | { readonly kind: "oneOf"; readonly fields: readonly Field[]; readonly rows: readonly Values[] }
  | { readonly kind: "gte" | "lte" | "lt"; readonly field: Field; readonly value: Value }
  | { readonly kind: "contains"; readonly field: Field; readonly text: string }
  | { readonly kind: "empty" | "filled"; readonly fields: readonly Field[] }
  /** The referenced or linked record has `text` in its title or key. */
  | { readonly kind: "named"; readonly via: readonly Relation[]; readonly text: string }
  | { readonly kind: "linkedTo"; readonly link: Link; readonly keys: readonly Values[] }
  | { readonly kind: "unlinked" | "linked"; readonly link: Link }
  /** Every row that does not meet all of these. */
  | { readonly kind: "not"; readonly conditions: readonly Condition[] };

export interface Filter {
  readonly search?: string;
  readonly related?: Related;
  /** Replaces the one key of `related` by any of these. They must fit one query. */
  readonly relatedKeys?: readonly Values[];
  readonly conditions?: readonly Condition[];
  /** Takes the soft-deleted rows in place of the others. */
  readonly deleted?: boolean;
}

export function isNarrowing({ search, related, conditions = [], deleted }: Filter): boolean {
  return !!deleted || !!search || !!related || conditions.length > 0;
}

export async function buildWhere(
  reader: Reader,
  model: Model,
  { search = "", related, relatedKeys, conditions = [], deleted }: Filter,
): Promise<Where> {
  if (deleted && !mayRestore(reader.actor, model)) throw new ForbiddenError("create", model);
  const parts = [await whereSearch(reader, model, search), deleted ? { NOT: whereLive(model) } : whereLive(model)];
  if (related) {
    const { via, fields, values } = related;
    parts.push(
      whereAcross(reader, via, relatedKeys ? { OR: whereAnyOf(fields, relatedKeys) } : whereEqual(fields, values)),
    );
  }
  for (const condition of conditions) parts.push(await whereCondition(reader, model, condition));
  return { AND: parts };
}

/**
 * Applies a filter across relations. The user must be allowed to see each one, or the matches would reveal hidden data.
 */
function whereAcross({ actor }: Reader, via: readonly Relation[], far: Where): Where {
  return via.reduceRight((inner, step) => {
    if (!seesMember(actor, step.model, step.name)) throw new ForbiddenError("view", step.target);
    return whereThrough(step, withinScope(buildRowScope(actor, step.target), inner));
  }, far);
}

export function linkRelations({ relation, far }: Link): Relation[] {
  return far ? [relation, far] : [relation];
}

function fieldsOf(condition: Condition): readonly Field[] {
  return "field" in condition ? [condition.field] : "fields" in condition ? condition.fields : [];
}

async function whereCondition(reader: Reader, model: Model, condition: Condition): Promise<Where> {
  const fields = fieldsOf(condition);
  if (fields.some(({ name, secret }) => secret || !seesMember(reader.actor, model, name))) {
    throw new ForbiddenError("view", model);
  }

  switch (condition.kind) {
    case "not": {
      const parts: Where[] = [];
      for (const each of condition.conditions) {
        // A comparison with NULL is neither true nor false, so NOT alone would leave such a row out.
        const nullable =
          each.kind === "empty" ? [] : fieldsOf(each).filter(({ optional, type }) => optional && !type.item);
        parts.push(await whereCondition(reader, model, each));
        parts.push(...nullable.map((field) => whereField(field, { not: toPrisma(field, null) })));
      }
      return { NOT: { AND: parts } };
    }
    case "oneOf":
      return { OR: condition.rows.map((row) => reader.texts.whereUntyped(fields, row) ?? whereEqual(fields, row)) };
    case "gte":
    case "lte":
    case "lt":
      return whereField(condition.field, { [condition.kind]: toBound(condition.field, condition.value) });
    case "contains":
      return anyOf(model, await reader.texts.anyField(model, fields, condition.text));
    case "empty":
      return { OR: fields.flatMap(listEmptyFilters) };
    case "filled":
      return { NOT: fields.flatMap(listEmptyFilters) };
    case "named": {
      const { target } = condition.via.at(-1)!;
      return whereAcross(
        reader,
        condition.via,
        await whereSearch(reader, target, condition.text, [...target.title, ...target.key]),
      );
    }
    case "linkedTo":
      return whereAcross(reader, linkRelations(condition.link), {
        OR: condition.keys.map((key) => whereEqual(condition.link.target.key, key)),
      });
    default: {
      const linked = whereAcross(reader, linkRelations(condition.link), { AND: [whereLive(condition.link.target)] });
      return condition.kind === "linked" ? linked : { NOT: linked };
    }
  }
}

/** The filters that match an empty field. Empty text counts, because a page shows it just like NULL. */
function listEmptyFilters(field: Field): Where[] {
  const { type, optional } = field;
  const conditions = type.item
    ? [{ isEmpty: true }, { equals: null }]
    : [...(optional ? [{ equals: toPrisma(field, null) }] : []), ...(canBeEmptyText(field) ? [{ equals: "" }] : [])];
  return conditions.map((condition) => whereField(field, condition));
}
