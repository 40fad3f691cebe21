import { type RowChange, isRemoval } from "../../merge/change.js";
import type { Draft } from "../../merge/draft.js";
import { type Settable, listSettables } from "../../schema/inputs.js";
import type { AggregateNode } from "../../schema/model.js";
import { type Picker, pickersOf } from "../../schema/pickers.js";
import { addTo } from "../../util/add-to.js";
import { groupBy } from "../../util/group-by.js";
import { linkChangedRows, linkStoredRows } from "../records/changed-rows.js";
import type { LinkedRow } from "../records/linked-row.js";
import { RecordReader } from "../records/record-reader.js";
import { RowFunctions } from "../records/row-functions.js";
import { type SaveContext, issueAt } from "../validation/issue-collector.js";
import type { ValidationIssue } from "../validation/issue.js";
import { type Picked, checkPickedRecords, listPickedRecords } from "./picked-records.js";
import { isLeftBlank, keepUnwritten } from "./visibility.js";

/** Enforces the options `visible` and `where` on the merged record. */
export class FieldRules {
  private readonly invisible = new Map<Draft | undefined, string[]>();
  private readonly functions: RowFunctions;
  private after?: ReadonlyMap<RowChange, LinkedRow>;
  private before?: { readonly functions: RowFunctions; readonly rows: ReadonlyMap<RowChange, LinkedRow> };

  constructor(
    private readonly context: SaveContext,
    private readonly changes: readonly RowChange[],
  ) {
    this.functions = new RowFunctions(new RecordReader(context), context.actor);
  }

  /** Call it before the other rules, because it gives the invisible fields of new rows their values. */
  async check(): Promise<ValidationIssue[]> {
    const issues: ValidationIssue[][] = [];
    const remaining = this.changes.filter((change) => !isRemoval(change));
    for (const [node, rows] of groupBy(remaining, (change) => change.node)) {
      for (const settable of listSettables(node, "visible").filter(({ input }) => input)) {
        for (const change of rows) issues.push(await this.checkVisibility(change, settable));
      }
      for (const picker of listNarrowedPickers(node)) issues.push(await this.checkPicker(picker, rows));
    }
    return issues.flat();
  }

  /** Whether another rule complains about a field that is not visible, which the user could not mend. */
  isAboutInvisible({ draft, subject = "", problem }: ValidationIssue): boolean {
    return ["required", "notChoice", "rule"].includes(problem.code) && !!this.invisible.get(draft)?.includes(subject);
  }

  private async checkVisibility(change: RowChange, settable: Settable): Promise<ValidationIssue[]> {
    const { name, member } = settable;
    const isBlank = isLeftBlank(change, settable) && !!change.draft;
    if (change.kind === "keep" && !isBlank) return [];
    if (!(await this.functions.isVisible(this.rowAfter(change), member))) {
      addTo(this.invisible, change.draft, name);
      return keepUnwritten(this.context.actor, change, settable);
    }
    // A blank that was visible before blocks no other edit, as with any stored value.
    const hasAppeared = isBlank && !(await this.wasVisible(change, settable));
    return hasAppeared ? [issueAt(change, name, { code: "required" })] : [];
  }

  private async checkPicker(picker: Picker, rows: readonly RowChange[]): Promise<ValidationIssue[]> {
    const picks: Picked[] = [];
    for (const change of rows) {
      const records = listPickedRecords(change, picker);
      const filter = records.length > 0 && (await this.functions.findFilter(this.rowAfter(change), picker));
      if (filter) picks.push({ change, records, filter });
    }
    return checkPickedRecords(this.context, picker, picks);
  }

  private rowAfter(change: RowChange): LinkedRow {
    return (this.after ??= linkChangedRows(this.functions.reader.loader, this.changes)).get(change)!;
  }

  private wasVisible(change: RowChange, { member }: Settable): Promise<boolean> {
    if (!this.before) {
      const functions = new RowFunctions(new RecordReader(this.context), this.context.actor);
      this.before = { functions, rows: linkStoredRows(functions.reader.loader, this.changes) };
    }
    return this.before.functions.isVisible(this.before.rows.get(change)!, member);
  }
}

function listNarrowedPickers(node: AggregateNode): Picker[] {
  return pickersOf(node).filter(({ relation }) => relation.where);
}
