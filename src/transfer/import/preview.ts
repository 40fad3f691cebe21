import type { Digest } from "../../merge/snapshot.js";
import { mostRows } from "../../history/record.js";
import type { Saver } from "../../save/saver.js";
import type { AggregateNode } from "../../schema/model.js";
import type { Progress } from "../../util/progress.js";
import { isBlank, textIn } from "../files/cell.js";
import { type FileFacts, readFile } from "../files/read-file.js";
import { matcherOf } from "../headings.js";
import type { Access } from "../names.js";
import { lastShortYear } from "../reading/dates.js";
import type { Question } from "../reading/field-reader.js";
import type { Convention } from "../reading/readings.js";
import { type Slot, slotsOf } from "../column-targets.js";
import type { Choices } from "./settings.js";
import { type Unchanged, compareAll } from "./compare-all.js";
import { Comparison } from "./compare.js";
import { identitiesIn } from "./identify.js";
import { errorOf, intentOf } from "./save-command.js";
import { levelOf, levelsOf } from "./level.js";
import type { ImportError, Plan } from "./plan.js";

export interface Importing extends Access {
  readonly node: AggregateNode;
  readonly saver: Saver;
  readonly digest: Digest;
  readonly locale?: string;
  readonly progress?: Progress;
}

/** All that is known of an import before it is confirmed, as plain data. */
export interface Preview {
  readonly facts: FileFacts;
  /** `slot` is a name, and is absent for a column that is not imported. */
  readonly columns: readonly { readonly heading: string; readonly sample: string; readonly slot?: string }[];
  /** What a column could stand for. */
  readonly slots: readonly Pick<Slot, "name" | "label" | "writable">[];
  /** The members of owned rows that are not imported. */
  readonly unknownMembers: readonly string[];
  /** The headings of each way in which rows are matched with records. */
  readonly matchedBy: readonly (readonly string[])[];
  readonly questions: readonly (Question & { readonly id: string; readonly chosen?: Convention })[];
  /** Present when the file has years of two digits. */
  readonly lastShortYear?: number;
  readonly unchanged: readonly Unchanged[];
  readonly errors: readonly ImportError[];
  readonly undoable: boolean;
  readonly plan: Plan;
}

/** Reads a file, and compares it with the database. It writes nothing, and takes no lock. */
export async function previewOf(importing: Importing, bytes: Buffer, choices: Choices): Promise<Preview> {
  const { node, actor, digest, saver, progress } = importing;
  await progress?.("reading", 0, 1);
  const match = matcherOf(slotsOf(node));
  const told = new Set(choices.columns?.keys());
  const { table, facts } = await readFile(
    bytes,
    node.model,
    (heading) => told.has(heading) || !!match(heading),
    choices,
  );
  const top = levelOf({ ...importing, choices, isCsv: facts.format === "csv" }, node, table);
  const levels = levelsOf(top);
  const comparison = new Comparison(top, actor, digest);
  const unmatched = top.rows.length > 0 && !top.mapping.some(({ slot }) => slot);
  const errors: ImportError[] = [
    ...(unmatched ? [{ problem: { code: "noMatchingColumn" } } as const] : []),
    ...levels.flatMap(({ mapping }) =>
      mapping.flatMap(({ heading, doubles }): ImportError[] =>
        doubles === undefined
          ? []
          : [{ column: heading, problem: { code: "doubledColumn", params: { column: doubles } } }],
      ),
    ),
  ];
  const unchanged = errors.length > 0 ? [] : await compareAll(importing, top, comparison);
  const plan = comparison.finish();

  const faults = plan.drafts.length > 0 ? await saver.check(intentOf(node, plan, progress), actor) : [];
  // What a rule says of a row with an unread cell may be only for want of that cell.
  const telling = faults.filter(({ draft, subject }) => {
    const unread = draft && comparison.unread.get(draft);
    return !unread || (subject !== undefined && !unread.has(subject));
  });
  const found = [...comparison.errors, ...telling.map((fault) => errorOf(node, plan, fault))];
  const values = levels.flatMap((level) => level.values);
  return {
    facts,
    columns: top.mapping.map(({ heading, slot }, index) => {
      const sample = textIn(top.rows.slice(0, 200).find(({ cells }) => !isBlank(cells[index]))?.cells[index]);
      return {
        heading,
        slot: slot?.name,
        sample: slot?.kind === "value" && slot.fields[0].secret ? "" : sample.trim().slice(0, 60),
      };
    }),
    slots: slotsOf(node)
      .filter(({ kind }) => kind !== "rows" || facts.format === "json")
      .map(({ name, label, writable }) => ({ name, label, writable })),
    unknownMembers: levels
      .slice(1)
      .flatMap((level) => level.mapping.flatMap(({ heading, slot }) => (slot ? [] : `${level.node.path}.${heading}`))),
    matchedBy: identitiesIn(top).map(({ columns }) => columns.map(({ heading }) => heading)),
    questions: values.flatMap(({ id, reader: { question, chosen } }) =>
      question ? [{ ...question, id, chosen }] : [],
    ),
    lastShortYear: values.some(({ reader }) => reader.shortYears) ? lastShortYear() : undefined,
    unchanged,
    errors: [...errors, ...summarised(found)].sort((a, b) => (a.row ?? 0) - (b.row ?? 0)),
    undoable: plan.places.size <= mostRows,
    plan,
  };
}

/** A column that the file lacks is one error, and not one for each row. */
function summarised(errors: readonly ImportError[]): ImportError[] {
  const lacking = new Set(errors.filter(({ problem }) => problem.code === "noColumn").map(({ column }) => column));
  return [
    ...[...lacking].map((column): ImportError => ({ column, problem: { code: "noColumn" } })),
    ...errors.filter(({ problem }) => problem.code !== "noColumn"),
  ];
}
