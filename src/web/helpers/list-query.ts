import { type Condition, linkRelations } from "../../database/read/filter.js";
import type { Related } from "../../database/query/where.js";
import { HttpError } from "../http/http-error.js";
import type { AggregateNode, Field, Model, Relation } from "../../schema/model.js";
import { rename, valuesOfKey } from "../../schema/row-key.js";
import { type Parsed, problem } from "../../column-types/codec.js";
import { dateCodec } from "../../column-types/dates.js";
import { assertWithin } from "../../options/limits.js";
import type { ValueError } from "../../column-types/problem.js";
import { isSortable, listColumnsOf, offeredColumnsOf } from "../view-models/list/columns.js";
import { type Facet, type Operator, listFacets, operatorsOf } from "../view-models/list/facets.js";
import { relatedQuery } from "../view-models/shared/paths.js";
import { parsePageSize, parseSearch } from "./query.js";
import type { ListQuery } from "../view-models/list/list-query.js";

const longestVia = 12;
const mostValues = 50;

/** What the address of a list asks for. A filter that cannot be read is never dropped: the whole table must not pass for a part. */
export function parseListQuery(node: AggregateNode, query: URLSearchParams): ListQuery {
  const offered = offeredColumnsOf(node);
  const [usual, chosen] = [
    listColumnsOf(node),
    [...new Set(query.getAll("col"))].flatMap((name) => offered.filter((each) => each.name === name)),
  ];
  const isUsual =
    chosen.length === 0 ||
    (chosen.length === usual.length && chosen.every(({ name }, index) => name === usual[index]?.name));
  const order = query.get("sort") ?? "";
  const column = offered.filter(isSortable).find(({ name }) => name === order.replace(/^-/, ""));
  const reference = column?.reference?.target.title.length ? column.reference : undefined;
  const kind = (["after", "before", "skip"] as const).find((name) => query.has(name));
  const related = query.has("via") ? relatedOf(node.model, query.get("via") ?? "", query.get("of") ?? "") : undefined;
  const [search, size] = [parseSearch(query), parsePageSize(query)];
  const { pairs: filters, ...filtering } = filtersOf(node, query);

  const pairs: [string, string | undefined][] = [
    ["q", search],
    ...Object.entries(related ? relatedQuery(related) : {}),
    ...filters,
    ...(isUsual ? [] : chosen.map(({ name }): [string, string] => ["col", name])),
    ["sort", column && order],
    ["size", size?.toString()],
  ];
  return {
    ...filtering,
    search,
    size,
    related,
    columns: isUsual ? usual : chosen,
    sort: column && { name: column.name, field: column.field, reference, descending: order.startsWith("-") },
    cursor: kind && { kind, at: query.get(kind) ?? "" },
    params: pairs.filter((pair): pair is [string, string] => !!pair[1]),
  };
}

function relatedOf(start: Model, path: string, key: string): Related {
  const via: Relation[] = [];
  for (const name of path.split(".")) {
    const relation = (via.at(-1)?.target ?? start).relations.find((each) => each.name === name);
    if (!relation || via.length === longestVia) throw new HttpError(400);
    via.push(relation);
  }
  const fields = (via.at(-1)?.target ?? start).key;
  const values = valuesOfKey(fields, key);
  if (!values) throw new HttpError(400);
  return { via, fields, values };
}

function filtersOf(
  node: AggregateNode,
  query: URLSearchParams,
): Pick<ListQuery, "conditions" | "problems"> & { pairs: [string, string][] } {
  const [conditions, pairs]: [Condition[], [string, string][]] = [[], []];
  const problems = new Map<string, ValueError>();
  for (const parameter of new Set(query.keys())) {
    const [name = "", word] = parameter.split(".");
    const texts = [
      ...new Set(
        query
          .getAll(parameter)
          .map((text) => text.trim())
          .filter(Boolean),
      ),
    ];
    if (word === undefined || texts.length === 0) continue;
    const facet = listFacets(node).find((each) => each.name === name);
    const operator = facet && operatorsOf(facet).find((each) => parameter === `${name}.${each}`);
    if (!facet || !operator || pairs.length + texts.length > mostValues || (operator !== "is" && texts.length > 1)) {
      throw new HttpError(400);
    }
    for (const text of texts) assertWithin("search", text.length);

    const result = conditionOf(facet, operator, texts);
    if ("code" in result) problems.set(name, result);
    else conditions.push(result);
    pairs.push(...texts.map((text): [string, string] => [parameter, text]));
  }
  return { conditions, problems, pairs };
}

function conditionOf(facet: Facet, operator: Operator, texts: readonly string[]): Condition | ValueError {
  const [text = ""] = texts;
  if (texts.some((each) => each.includes("\0"))) return { code: "badCharacter" };
  if (operator === "empty" && text !== "yes" && text !== "no") return { code: "notChoice" };
  if (facet.kind === "picker") return pickerCondition(facet, operator, texts);

  const { field } = facet;
  if (operator === "empty") return { kind: text === "yes" ? "empty" : "filled", fields: [field] };
  if (operator === "has") return { kind: "contains", field, text };

  const results = texts.map((each) =>
    facet.kind === "days" ? startOf(field, each, operator === "max" ? 1 : 0) : field.typed.parse(each),
  );
  const values = results.flatMap((result) => (result.kind === "value" ? [result.value] : []));
  const issue = results.find((result) => result.kind === "problem");
  if (issue) return issue.problem;
  if (operator === "is") {
    return { kind: "oneOf", fields: [field], rows: values.map((value) => ({ [field.name]: value })) };
  }
  return { kind: operator === "min" ? "gte" : facet.kind === "days" ? "lt" : "lte", field, value: values[0] ?? null };
}

function pickerCondition(
  { picker, link }: Facet & { kind: "picker" },
  operator: Operator,
  texts: readonly string[],
): Condition | ValueError {
  const [text = ""] = texts;
  const { relation } = picker;
  if (operator === "has") return { kind: "named", via: link ? linkRelations(link) : [relation], text };
  if (operator === "empty") {
    return link
      ? { kind: text === "yes" ? "unlinked" : "linked", link }
      : { kind: text === "yes" ? "empty" : "filled", fields: relation.fields };
  }
  const rows = texts.map((each) => picker.valuesFor(each)).filter((row) => row !== undefined);
  if (rows.length < texts.length) return { code: "missingReference" };
  return link
    ? { kind: "linkedTo", link, keys: rows }
    : {
        kind: "oneOf",
        fields: relation.fields,
        rows: rows.map((row) => rename(relation.references, relation.fields, row)),
      };
}

/** The first moment of a day, or of one after it, in the field's zone. */
function startOf({ typed }: Field, text: string, later: number): Parsed {
  const day = dateCodec.parse(text);
  if (day.kind === "problem" || !(day.value instanceof Date) || !/^(?!0000|9999)/.test(text)) return problem("notDate");
  const result = typed.parse(dateCodec.show(new Date(day.value.getTime() + later * 86_400_000)));
  // In some zones the clocks change at midnight.
  const readings = result.kind === "problem" ? result.problem.readings : undefined;
  return readings
    ? typed.parse(readings.at(result.kind === "problem" && result.problem.code === "skippedTime" ? -1 : 0) ?? "")
    : result;
}
