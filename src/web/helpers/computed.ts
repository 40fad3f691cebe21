import { WithheldError } from "../../database/read/records.js";
import type { RequestContext } from "../http/request-context.js";
import type { Computed, Model } from "../../schema/model.js";
import { valuesOfKeys } from "../../schema/row-key.js";
import { type ComputedValues, failed, withheld } from "../view-models/shared/computed.js";

/**
 * Evaluates computed columns for the rows with these keys, with one read for all of them. A failure is logged and does
 * not fail the page.
 */
export async function compute(
  ctx: RequestContext,
  model: Model,
  columns: readonly Computed[],
  keys: readonly string[],
): Promise<ComputedValues> {
  const { site, actor } = ctx;
  const values = new Map(columns.map((column) => [column, new Map<string, unknown>()]));
  if (columns.length === 0) return values;
  const reported = new Set<string>();
  const report = (name: string, error: unknown): symbol => {
    if (error instanceof WithheldError) return withheld;
    if (site.isUnavailable(error)) throw error;
    if (!reported.has(name)) ctx.report(error, `models.${model.name}.computed${name} failed`);
    reported.add(name);
    return failed;
  };
  const paths = columns.flatMap(({ include }) => include);
  const records = await site.repository
    .records(actor, model, valuesOfKeys(model.key, keys), paths)
    .catch((error: unknown) => void report("", error));
  for (const [key, record] of records ?? []) {
    for (const [column, byKey] of values) {
      const value = Promise.resolve(record).then(column.value);
      byKey.set(key, await value.catch((error: unknown) => report(`.${column.name}`, error)));
    }
  }
  return values;
}
