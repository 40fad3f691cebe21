import type { Values } from "../column-types/value.js";
import { type Answers, conflictIdOf } from "../merge/conflict.js";
import { type Draft, createDraft, walk } from "../merge/draft.js";
import type { Entity } from "../merge/entity.js";
import { type Digest, takeSnapshot } from "../merge/snapshot.js";
import type { Stopped } from "../save/outcome.js";
import type { SaveCommand } from "../save/save-command.js";
import type { ListForm } from "../schema/list-form.js";
import type { AggregateNode } from "../schema/model.js";
import { valuesOfKey } from "../schema/row-key.js";

/** The save command for the cells that were changed in a list. Each row is merged as its own form would be. */
export class ListEdit implements SaveCommand {
  readonly keys: readonly (Values | undefined)[];
  readonly answers: Answers;
  readonly combinesTexts = true;
  readonly onCycle = "ask";
  /** The list's row that each draft of a record, or of a row that it owns, belongs to. */
  private readonly rowOf = new Map<Draft, Draft>();

  constructor(
    readonly node: AggregateNode,
    private readonly form: ListForm,
    private readonly rows: readonly Draft[],
    answers: Answers,
    private readonly digest: Digest,
  ) {
    // A list holds too little of a deleted record to bring it back, so that answer does not count.
    const gone = new Set(rows.map((row) => conflictIdOf(digest, node, row, "gone", "")));
    this.answers = new Map([...answers].filter(([id, answer]) => !gone.has(id) || !answer.startsWith("mine.")));
    this.keys = rows.map(({ base }) => valuesOfKey(node.model.key, base!.key));
  }

  readonly accepts = (): boolean => false;

  /** The list did not show the rest of the record, so for that the base is what is stored now. */
  readonly mineFor = (theirs: Entity | undefined, index: number): Draft => {
    const { node, form } = this;
    const row = this.rows[index]!;
    const signed = row.base!;
    const now = theirs ? takeSnapshot(node, theirs, this.digest) : signed;
    const base = {
      ...now,
      texts: new Map([...now.texts, ...signed.texts]),
      empty: [...now.empty.filter((name) => !signed.texts.has(name)), ...signed.empty],
      digest: node.model.strict ? signed.digest : now.digest,
    };
    const mine = createDraft(node, base);
    for (const { name } of form.editable) if (row.texts.has(name)) mine.texts.set(name, row.texts.get(name)!);
    walk(node, mine, (_node, draft) => this.rowOf.set(draft, row));
    return mine;
  };

  /** Moves the issues and the conflicts to the rows of the list's form. */
  locate(outcome: Stopped): Stopped {
    const [node] = this.form.children;
    const conflicts = outcome.conflicts.map((each) => ({ ...each, node, draft: this.rowOf.get(each.draft)! }));
    if (outcome.kind !== "invalid") return { ...outcome, conflicts };
    const issues = outcome.issues.map((issue) => {
      const draft = issue.draft && this.rowOf.get(issue.draft);
      const isOnCell = issue.draft?.id === draft?.id && this.form.editable.some(({ name }) => name === issue.subject);
      const label = this.node.inputs.find(({ name }) => name === issue.subject)?.label;
      return isOnCell ? { ...issue, draft } : { ...issue, draft, subject: undefined, subjectLabel: label };
    });
    return { ...outcome, conflicts, issues };
  }
}
