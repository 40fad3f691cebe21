import type { VisibleRow } from "../../history/visible-entries.js";
import type { Conflict } from "../../merge/conflict.js";
import { textOf } from "../../schema/inputs.js";
import type { UserContext } from "../http/user-context.js";
import type { FormState } from "../view-models/form/form-page.js";
import { timeText } from "../view-models/shared/time-text.js";

const maxEntries = 20;

/** Finds who made the other change of each disputed field, in the entries that the user may see. */
export async function findConflictAuthors(
  { site, actor, context }: UserContext,
  { node, mine, posted }: FormState,
): Promise<FormState["authors"]> {
  const conflicts = posted?.outcome?.conflicts.filter((conflict) => conflict.kind === "field") ?? [];
  const authors = new Map<Conflict, { user: string; when: string }>();
  if (conflicts.length === 0 || !mine.base) return authors;
  const { entries } = await site.historyReader.page(actor, { model: node.model, key: mine.base.key }, maxEntries);
  for (const conflict of conflicts) {
    const { input, draft, theirs } = conflict;
    const changesIt = ({ model, key, after }: VisibleRow): boolean =>
      model.name === conflict.node.model.name &&
      key === draft.base?.key &&
      input.fields.some(({ name }) => Object.hasOwn(after, name));
    const entry = entries.find(({ rows, cut }) => cut || rows.some(changesIt));
    const row = entry?.rows.find(changesIt);
    // If the latest entry left another value, a program that keeps no history made the change.
    if (entry && row && textOf(input, { ...row.known, ...row.after }) === theirs) {
      authors.set(conflict, { user: entry.username, when: timeText(context, site.schema.timeZone, entry.createdAt) });
    }
  }
  return authors;
}
