import { system } from "../../access/actor.js";
import { type RowChange, groupByModel } from "../../merge/change.js";
import { typedInputs } from "../../merge/draft.js";
import { TupleFormatter, foldText, freesValues, takesValues, tupleAfter, writes } from "../../merge/tuples.js";
import { type Field, type Model, isSoftDeleted } from "../../schema/model.js";
import { keyOf } from "../../schema/row-key.js";
import { addTo } from "../../util/add-to.js";
import type { Values } from "../../column-types/value.js";
import { IssueCollector, type SaveContext, knownValues } from "./issue-collector.js";

/** Checks unique constraints on the final state: within the save, and against the rest of the table. */
export async function checkUniqueness(context: SaveContext, changes: readonly RowChange[]): Promise<IssueCollector> {
  const found = new IssueCollector();
  const formatter = new TupleFormatter();
  for (const [model, rows] of groupByModel(changes)) {
    for (const fields of model.uniques) {
      const readable = (row: RowChange): boolean =>
        ![...row.unreadable.keys()].some((input) => input.fields.some((field) => fields.includes(field)));
      const takers = new Set(rows.filter((row) => takesValues(row, fields) && readable(row)));
      if (takers.size === 0) continue;
      const byText = new Map<string, RowChange[]>();
      for (const row of rows.filter((each) => each.kind !== "delete" && readable(each))) {
        const text = formatter.format(fields, tupleAfter(row, fields));
        if (text !== undefined) addTo(byText, text, row);
      }
      for (const alike of byText.values()) {
        if (alike.length < 2) continue;
        for (const row of alike) {
          if (takers.delete(row)) {
            reportDuplicate(found, row, fields, alike.some(({ soft }) => soft) ? "takenByDeleted" : "repeated");
          }
        }
      }
      for (const [row, holder] of await findExistingDuplicates(context, model, fields, takers, rows)) {
        reportDuplicate(found, row, fields, isSoftDeleted(model, holder) ? "takenByDeleted" : "taken");
      }
    }
  }
  return found;
}

async function findExistingDuplicates(
  { repository }: SaveContext,
  model: Model,
  fields: readonly Field[],
  takers: ReadonlySet<RowChange>,
  rows: readonly RowChange[],
): Promise<(readonly [taker: RowChange, holder: Values])[]> {
  const format = (values: Values): string =>
    JSON.stringify(fields.map((field) => field.codec.show(values[field.name] ?? null)));
  const wanted: Values[] = [];
  const [byExactText, byFoldedText] = [new Map<string, RowChange[]>(), new Map<string, RowChange[]>()];
  for (const row of takers) {
    const values = knownValues(fields, tupleAfter(row, fields));
    if (!values) continue;
    wanted.push(values);
    addTo(byExactText, format(values), row);
    addTo(byFoldedText, foldText(format(values)), row);
  }
  const freeing = new Set(rows.filter((row) => freesValues(row, fields)).map((row) => keyOf(model.key, row.before)));
  const holders = (await repository.find(system, model, fields, wanted)).filter(
    (holder) => !freeing.has(keyOf(model.key, holder)),
  );
  // The database matched by its own collation, so the existing row's value may differ in case or accents.
  return holders.flatMap((holder) =>
    (byExactText.get(format(holder)) ?? byFoldedText.get(foldText(format(holder))) ?? []).map(
      (row) => [row, holder] as const,
    ),
  );
}

function reportDuplicate(
  found: IssueCollector,
  row: RowChange,
  fields: readonly Field[],
  code: "repeated" | "taken" | "takenByDeleted",
): void {
  const inputs = typedInputs(row.node).filter((input) => input.fields.some((field) => fields.includes(field)));
  const changed = inputs.filter((input) => writes(row, input.fields));
  const params = { model: row.node.model.label, fields: inputs.map((input) => input.label).join(", ") };
  if (inputs.length === 0) found.add(row, undefined, { code: code === "takenByDeleted" ? code : "duplicate", params });
  for (const input of changed.length > 0 ? changed : inputs) {
    found.add(row, input, { code: inputs.length > 1 && code !== "takenByDeleted" ? `${code}Together` : code, params });
  }
}
