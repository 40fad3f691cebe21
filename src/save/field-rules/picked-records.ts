import type { Values } from "../../column-types/value.js";
import type { Where } from "../../database/client/client.js";
import type { RowChange } from "../../merge/change.js";
import { without } from "../../merge/difference.js";
import { isChanged } from "../../merge/draft.js";
import { finalTuple, takesValues } from "../../merge/tuples.js";
import type { Picker } from "../../schema/pickers.js";
import { keyOf, valuesOfKeys, distinctBy } from "../../schema/row-key.js";
import { groupBy } from "../../util/group-by.js";
import { fingerprintFilter } from "../records/row-functions.js";
import { type SaveContext, issueAt, knownValues } from "../validation/issue-collector.js";
import type { ValidationIssue } from "../validation/issue.js";

export interface Picked {
  readonly change: RowChange;
  readonly records: readonly Values[];
  readonly filter: Where;
}

/** The records that the user has picked in this save. What the row had before is not among them. */
export function listPickedRecords(change: RowChange, { relation, target, by, name }: Picker): Values[] {
  const { node, draft, links, automatic } = change;
  const input = node.inputs.find(({ reference }) => reference === relation);
  if (!input) {
    const added = links.find(({ link }) => link.relation === relation)?.added ?? [];
    return valuesOfKeys(target.key, without(added, draft?.base?.links.get(name) ?? []));
  }
  const isPicked = takesValues(change, input.fields) && !!draft && isChanged(draft, input);
  if (!isPicked || input.fields.every((field) => automatic.includes(field.name))) return [];
  const values = knownValues(by, finalTuple(change, input.fields));
  return values ? [values] : [];
}

/** Reports the picked records that exist but that the picker's `where` does not offer. Equal filters share a query. */
export async function checkPickedRecords(
  { repository, actor }: SaveContext,
  { target, by, name }: Picker,
  picks: readonly Picked[],
): Promise<ValidationIssue[]> {
  const findKeys = async (wanted: readonly Values[], filter?: Where): Promise<Set<string>> => {
    const rows = await repository.find(actor, target, by, distinctBy(by, wanted), [...by], filter);
    return new Set(rows.map((row) => keyOf(by, row)));
  };
  const issues: ValidationIssue[] = [];
  for (const group of groupBy(picks, ({ filter }) => fingerprintFilter(filter)).values()) {
    const wanted = group.flatMap(({ records }) => records);
    const offered = await findKeys(wanted, group[0]!.filter);
    const others = await findKeys(wanted.filter((values) => !offered.has(keyOf(by, values))));
    for (const { change, records } of group) {
      if (records.some((values) => others.has(keyOf(by, values)))) {
        issues.push(issueAt(change, name, { code: "notOffered" }));
      }
    }
  }
  return issues;
}
