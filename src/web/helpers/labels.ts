import type { Relation } from "../../schema/model.js";
import { readTogether } from "../../database/client/read-together.js";
import type { UserContext } from "../http/user-context.js";
import { type Choice, type Labels, type LabelBatch, choiceOf } from "../view-models/shared/labels.js";

/** Loads the labels in a batch, with one query for each picker however many rows use it. */
export async function labelsFor(
  { site, actor, context }: Pick<UserContext, "site" | "actor" | "context">,
  labelBatch: LabelBatch,
  known: ReadonlyMap<Relation, readonly Choice[]> = new Map(),
): Promise<Labels> {
  const labels = new Map<Relation, Map<string, Choice>>();
  for (const [relation, choices] of known) labels.set(relation, byValue(choices));
  const load = async (relation: Relation): Promise<void> => {
    const { picker, texts } = labelBatch.byRelation.get(relation)!;
    // A picker's options lack the soft-deleted records and those that its `where` leaves out.
    const offered = labels.get(relation);
    if (offered && !picker.target.softDelete && !relation.where) return;
    const values = [...texts]
      .filter((text) => !offered?.has(text))
      .map((text) => picker.valuesFor(text))
      .filter((each) => each !== undefined);
    const rows = await site.repository.find(actor, picker.target, picker.by, values);
    labels.set(
      relation,
      byValue([...(offered?.values() ?? []), ...rows.map((row) => choiceOf(context.t, picker, row))]),
    );
  };
  await readTogether([...labelBatch.byRelation.keys()].map((relation) => () => load(relation)));
  return labels;
}

function byValue(choices: readonly Choice[]): Map<string, Choice> {
  return new Map(choices.map((choice) => [choice.value, choice]));
}
