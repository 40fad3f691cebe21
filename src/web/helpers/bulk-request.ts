import type { Row } from "../../database/client/client.js";
import { toPlain } from "../../database/query/convert.js";
import { type BoundForm, bindForm } from "../forms/bind.js";
import { own } from "../forms/control-names.js";
import type { Envelope } from "../forms/signer.js";
import { blankSnapshot } from "../../merge/snapshot.js";
import type { Exchange } from "../http/request-context.js";
import { HttpError } from "../http/http-error.js";
import { type Deed, formOf } from "../../schema/bulk-actions.js";
import { parseInput } from "../../schema/inputs.js";
import type { AggregateNode } from "../../schema/model.js";
import { keyOf } from "../../schema/row-key.js";
import { assertWithin, limits } from "../../options/limits.js";
import { allowedDeeds } from "../view-models/bulk/actions.js";
import { listQueryOf } from "./list-query.js";
import { allowedNode, ownEnvelope } from "./records.js";
import type { Fault } from "../../save/validation/issue.js";

/** One step of a bulk change: the first, from a list or a record, or a later one from its own page. */
export interface BulkRequest {
  readonly node: AggregateNode;
  readonly deed: Deed;
  readonly keys: readonly string[];
  /** It began on a record's page, and ends there. */
  readonly fromRecord: boolean;
  /** Absent in the first step. Its base has a text for each KEY, and a digest of the form that was previewed. */
  readonly envelope?: Envelope;
  readonly form: BoundForm;
  readonly faults: readonly Fault[];
  readonly input: Row;
}

export const bulkControls = {
  deed: "_do",
  pressed: "_pressed",
  key: "_key",
  all: "_all",
  record: "_record",
  apply: "_apply",
} as const;

/** Undefined when no deed was chosen. */
export async function bulkRequestOf(exchange: Exchange): Promise<BulkRequest | undefined> {
  const { site, context, request } = exchange;
  const node = allowedNode(exchange, "view");
  const given = request.method === "POST" ? exchange.pairs : exchange.query;
  const deeds = allowedDeeds(context, node);
  // A button that was pressed wins over the select beside it.
  const name = given.get(bulkControls.pressed) || given.get(bulkControls.deed) || undefined;
  const deed = deeds.find((each) => each.name === name);
  if (deeds.length === 0 || (name !== undefined && !deed)) throw new HttpError(403);
  if (!deed) return undefined;

  const envelope = exchange.pairs.has(own.base) ? ownEnvelope(exchange, exchange.pairs) : undefined;
  const keys = envelope ? [...(envelope.base?.texts.keys() ?? [])] : await selectionOf(exchange, node, given);
  // With a base, a blank control means "empty" and offers no default.
  const form = bindForm(
    formOf(node, deed),
    { formId: "", userId: "", role: "", base: blankSnapshot },
    envelope ? given : new URLSearchParams(),
    site.signer,
  );
  return { node, deed, keys, fromRecord: given.has(bulkControls.record), envelope, form, ...readInput(form) };
}

async function selectionOf(
  { site, actor, query }: Exchange,
  node: AggregateNode,
  given: URLSearchParams,
): Promise<string[]> {
  const { model } = node;
  let keys = [...new Set([...given.getAll(bulkControls.key), ...given.getAll(bulkControls.record)])];
  if (given.has(bulkControls.all)) {
    const filter = listQueryOf(node, new URLSearchParams(query.get("list") ?? ""));
    if (filter.problems.size > 0) throw new HttpError(400);
    const { rows } = await site.repository.page(actor, model, filter, { fields: model.key, size: limits.bulk + 1 });
    keys = rows.map((row) => keyOf(model.key, row));
  }
  assertWithin("bulk", keys.length);
  const visible = await site.repository.visibleKeys(actor, model, keys);
  return keys.filter((key) => visible.has(key));
}

function readInput({ submission: { node, mine } }: BoundForm): Pick<BulkRequest, "faults" | "input"> {
  const [faults, input]: [Fault[], Row] = [[], {}];
  for (const each of node.inputs) {
    const {
      name,
      optional,
      fields: [field],
    } = each;
    const text = mine.texts.get(name) ?? "";
    const result = parseInput(each, text);
    const value = result.kind === "values" ? (result.values[field.name] ?? null) : null;
    const unoffered = value !== null && field.type.kind === "text" && field.choices && !field.choices.has(text);
    const code = unoffered ? "notChoice" : value === null && !optional ? "required" : undefined;
    const problem = result.kind === "problem" ? result.problem : code && ({ code } as const);
    if (problem) faults.push({ problem, draft: mine, subject: name });
    input[name] = toPlain(field.type, value);
  }
  return { faults, input };
}
