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
import { type Facet, type Operator, listFacets, operatorsOf, findNumberFacet } from "../view-models/list/facets.js";
import { relatedQuery } from "../view-models/shared/paths.js";
import { parsePageSize, parseSearch } from "./query.js";
import type { ListQuery } from "../view-models/list/list-query.js";
import { msPerDay } from "../../util/time.js";

const maxViaDepth = 12;
const maxFilterValues = 50;

/**
 * Parses the query string of a list. An invalid filter is never dropped, because the unfiltered table could be mistaken
 * for the filtered result.
 */
export function parseListQuery(node: AggregateNode, query: URLSearchParams): ListQuery {
  const offered = offeredColumnsOf(node);
  const [defaults, chosen] = [
    listColumnsOf(node),
    [...new Set(query.getAll("col"))].flatMap((name) => offered.filter((each) => each.name === name)),
  ];
  const isDefault =
    chosen.length === 0 ||
    (chosen.length === defaults.length && chosen.every(({ name }, index) => name === defaults[index]?.name));
  const order = query.get("sort") ?? "";
  const column = offered.filter(isSortable).find(({ name }) => name === order.replace(/^-/, ""));
  const reference = column?.reference?.target.title.length ? column.reference : undefined;
  const kind = (["after", "before", "skip"] as const).find((name) => query.has(name));
  const related = query.has("via")
    ? parseRelated(node.model, query.get("via") ?? "", query.get("of") ?? "")
    : undefined;
  const [search, size] = [parseSearch(query), parsePageSize(query)];
  const { pairs: filters, ...filtering } = parseFilters(node, query);

  const params: [string, string | undefined][] = [
    ["q", search],
    ...Object.entries(related ? relatedQuery(related) : {}),
    ...filters,
    ...(isDefault ? [] : chosen.map(({ name }): [string, string] => ["col", name])),
    ["sort", column && order],
    ["size", size?.toString()],
  ];
  return {
    ...filtering,
    search,
    size,
    related,
    columns: isDefault ? defaults : chosen,
    sort: column && { name: column.name, field: column.field, reference, descending: order.startsWith("-") },
    cursor: kind && { kind, at: query.get(kind) ?? "" },
    params: params.filter((pair): pair is [string, string] => !!pair[1]),
  };
}

function parseRelated(start: Model, path: string, key: string): Related {
  const via: Relation[] = [];
  for (const name of path === "" ? [] : path.split(".")) {
    const relation = (via.at(-1)?.target ?? start).relations.find((each) => each.name === name);
    if (!relation || via.length === maxViaDepth) throw new HttpError(400);
    via.push(relation);
  }
  const fields = (via.at(-1)?.target ?? start).key;
  const values = valuesOfKey(fields, key);
  if (!values) throw new HttpError(400);
  return { via, fields, values };
}

function parseFilters(
  node: AggregateNode,
  query: URLSearchParams,
): Pick<ListQuery, "conditions" | "problems"> & { pairs: [string, string][] } {
  const [conditions, params]: [Condition[], [string, string][]] = [[], []];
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
    const named = listFacets(node).find((each) => each.name === name);
    const isNumberRange = /^(min|max)$/.test(word) && !/^\d{4}-/.test(texts[0]!);
    const facet = (named && isNumberRange && findNumberFacet(named)) || named;
    const operator = facet && operatorsOf(facet).find((each) => parameter === `${name}.${each}`);
    if (
      !facet ||
      !operator ||
      params.length + texts.length > maxFilterValues ||
      (operator !== "is" && texts.length > 1)
    ) {
      throw new HttpError(400);
    }
    for (const text of texts) assertWithin("search", text.length);

    const result = parseCondition(facet, operator, texts);
    if ("code" in result) problems.set(name, result);
    else conditions.push(result);
    params.push(...texts.map((text): [string, string] => [parameter, text]));
  }
  return { conditions, problems, pairs: params };
}

function parseCondition(facet: Facet, operator: Operator, texts: readonly string[]): Condition | ValueError {
  const [text = ""] = texts;
  if (texts.some((each) => each.includes("\0"))) return { code: "badCharacter" };
  if (operator === "empty" && text !== "yes" && text !== "no") return { code: "notChoice" };
  if (facet.kind === "picker") return parsePickerCondition(facet, operator, texts);

  const { field } = facet;
  if (operator === "empty") return { kind: text === "yes" ? "empty" : "filled", fields: [field] };
  if (operator === "has") return { kind: "contains", field, text };

  const results = texts.map((each) =>
    facet.kind === "days" ? parseStartOfDay(field, each, operator === "max" ? 1 : 0) : field.typed.parse(each),
  );
  const values = results.flatMap((result) => (result.kind === "value" ? [result.value] : []));
  const issue = results.find((result) => result.kind === "problem");
  if (issue) return issue.problem;
  if (operator === "is") {
    return { kind: "oneOf", fields: [field], rows: values.map((value) => ({ [field.name]: value })) };
  }
  return { kind: operator === "min" ? "gte" : facet.kind === "days" ? "lt" : "lte", field, value: values[0] ?? null };
}

function parsePickerCondition(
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

/** Returns the first instant of the day `daysLater` days after `text`, in the field's time zone. */
function parseStartOfDay({ typed }: Field, text: string, daysLater: number): Parsed {
  const day = dateCodec.parse(text);
  if (day.kind === "problem" || !(day.value instanceof Date) || !/^(?!0000|9999)/.test(text)) return problem("notDate");
  const result = typed.parse(dateCodec.show(new Date(day.value.getTime() + daysLater * msPerDay)));
  // Midnight may be skipped or repeated, because some zones change their clocks then.
  const readings = result.kind === "problem" ? result.problem.readings : undefined;
  return readings
    ? typed.parse(readings.at(result.kind === "problem" && result.problem.code === "skippedTime" ? -1 : 0) ?? "")
    : result;
}
