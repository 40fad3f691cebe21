// Reads the filters in the address of a list.
import { type Parsed, problem } from "../../column-types/codec.js";
import { dateCodec } from "../../column-types/dates.js";
import type { ValueError } from "../../column-types/problem.js";
import { type Condition, linkRelations } from "../../database/read/filter.js";
import { assertWithin } from "../../options/limits.js";
import type { AggregateNode, Field } from "../../schema/model.js";
import { rename } from "../../schema/row-key.js";
import { addTo } from "../../util/add-to.js";
import { msPerDay } from "../../util/time.js";
import { HttpError } from "../http/http-error.js";
import { type Facet, type Operator, findNumberFacet, listFacets, operatorsOf } from "../view-models/list/facets.js";
import { daysOf, findPeriod } from "../view-models/list/periods.js";

const maxFilterValues = 50;

interface Filters {
  readonly conditions: readonly Condition[];
  readonly problems: ReadonlyMap<string, ValueError>;
  /** The parameters that were read. */
  readonly pairs: readonly [string, string][];
}

export function parseFilters(node: AggregateNode, query: URLSearchParams, timeZone: string): Filters {
  const byFacet = new Map<string, Condition[]>();
  const negated = new Set<string>();
  const params: [string, string][] = [];
  const problems = new Map<string, ValueError>();
  for (const parameter of new Set(query.keys())) {
    const [name = "", word] = parameter.split(".");
    const named = listFacets(node).find((each) => each.name === name);
    // Outer spaces can be part of a stored text or key.
    const keepsSpaces = word === "is" && (named?.kind === "text" || named?.kind === "picker");
    const texts = [...new Set(query.getAll(parameter).map((text) => (keepsSpaces ? text : text.trim())))].filter(
      Boolean,
    );
    if (word === undefined || texts.length === 0) continue;
    if (named && parameter === `${name}.not` && texts.join() === "on") {
      negated.add(name);
      continue;
    }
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

    const results =
      operator === "within" ? parsePeriod(facet, texts[0]!, timeZone) : [parseCondition(facet, operator, texts)];
    for (const result of results) {
      if ("code" in result) problems.set(name, result);
      else addTo(byFacet, name, result);
    }
    params.push(...texts.map((text): [string, string] => [parameter, text]));
  }
  for (const name of negated) if (byFacet.has(name)) params.push([`${name}.not`, "on"]);
  const conditions = [...byFacet].flatMap(([name, own]): Condition[] =>
    negated.has(name) ? [{ kind: "not", conditions: own }] : own,
  );
  return { conditions, problems, pairs: params };
}

function parsePeriod(facet: Facet, name: string, siteZone: string): (Condition | ValueError)[] {
  const period = findPeriod(name);
  if (!period || facet.kind !== "days") return [{ code: "notChoice" }];
  const days = daysOf(period, facet.field.timeZone ?? siteZone);
  return days.map((day, index) => parseCondition(facet, index === 0 ? "min" : "max", [day]));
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
    facet.kind === "days"
      ? parseStartOfDay(field, each, operator === "max" ? 1 : 0)
      : field.typed.parse(each, facet.kind === "text" ? each : undefined),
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
export function parseStartOfDay({ typed }: Field, text: string, daysLater: number): Parsed {
  const day = dateCodec.parse(text);
  if (day.kind === "problem" || !(day.value instanceof Date) || !/^(?!0000|9999)/.test(text)) return problem("notDate");
  const result = typed.parse(dateCodec.show(new Date(day.value.getTime() + daysLater * msPerDay)));
  // Midnight may be skipped or repeated, because some zones change their clocks then.
  const readings = result.kind === "problem" ? result.problem.readings : undefined;
  return readings
    ? typed.parse(readings.at(result.kind === "problem" && result.problem.code === "skippedTime" ? -1 : 0) ?? "")
    : result;
}
