import { itemTypeOf } from "../column-types/column-type.js";
import { namingFieldsOf } from "../database/read/cascaded-rows.js";
import { type Model, isSoftDeleted } from "../schema/model.js";
import { keyOf, recordIdOf } from "../schema/row-key.js";
import type { Files, RowRecord } from "../state/entry.js";
import { type Value, type Values, valueAt } from "../column-types/value.js";
import type { Owners } from "./owners.js";
import type { RowTransition } from "./steps.js";
import { isFile, textOfValue, canBeWrittenBack } from "./texts.js";
import type { Reach } from "../database/read/reach.js";
import type { RowImage } from "../schema/row-image.js";
import { packImages } from "./images.js";

/** Entries are limited because each is written in one statement, and MariaDB refuses statements over 16 MB. */
export const maxEntryRows = 10_000;
const maxRowBytes = 6_000_000;
const maxFileBytes = 5_000_000;
const maxTextLength = 1_000_000;

type Written = Record<string, string | null>;

export interface EntryContents {
  readonly changes: readonly RowRecord[];
  readonly files: Files;
  readonly complete: boolean;
}

/** Converts the rows of one save to a history entry's contents, stopping at the size limits. */
export function buildEntryContents(
  steps: readonly RowTransition[],
  reach: Reach,
  owners: Owners = new Map(),
): EntryContents {
  const packed = reach.complete ? packImages(reach.images) : undefined;
  const images = new Map(reach.images.map((image) => [image.record, image]));
  const indexes = new Map<RowTransition | undefined, number>(steps.map((step, index) => [step, index]));
  const collector = new FileCollector();
  const changes: RowRecord[] = [];
  let bytes = 0;
  for (const step of steps) {
    const record = Object.assign(
      buildRowRecord(step, collector, step.before && images.get(recordIdOf(step.model, step.before))),
      {
        parent: indexes.get(step.parent),
        formerParent: indexes.get(step.formerParent),
        owners: [...(owners.get(step)?.values() ?? [])],
      },
    );
    bytes += Buffer.byteLength(JSON.stringify(record));
    if (changes.length === maxEntryRows || bytes > maxRowBytes) {
      // Always keep the root row, without its values, or the entry could not be found.
      if (changes.length === 0) changes.push({ ...record, before: {}, after: {}, links: [] });
      return { changes, files: {}, complete: false };
    }
    changes.push(record);
  }
  return { changes, files: packed ? { ...collector.files, ...packed } : {}, complete: packed !== undefined };
}

/** Whether these rows have values that are too large for an entry. */
export function hasOversizedValues(rows: readonly Values[]): boolean {
  const values = rows.flatMap((row) => Object.values(row));
  const bytes = values.reduce<number>((sum, value) => sum + (value instanceof Uint8Array ? value.length : 0), 0);
  const lengths = values.map((value) => (typeof value === "string" ? value.length : 0));
  return (
    bytes > maxFileBytes ||
    lengths.some((each) => each > maxTextLength) ||
    lengths.reduce((sum, each) => sum + each, 0) > maxRowBytes
  );
}

class FileCollector {
  readonly files: Record<string, string> = {};
  private bytes = 0;

  /** Stores a file. Returns false when that would exceed the size limit. */
  keep(text: string, file: Uint8Array): boolean {
    if (Object.hasOwn(this.files, text)) return true;
    if (this.bytes + file.length > maxFileBytes) return false;
    this.bytes += file.length;
    this.files[text] = Buffer.from(file).toString("base64");
    return true;
  }
}

function buildRowRecord(
  step: RowTransition,
  collector: FileCollector,
  image: RowImage | undefined,
): Omit<RowRecord, "owners"> {
  const { model, before, after } = step;
  const [old, now, known]: [Written, Written, Written] = [{}, {}, {}];
  const [automatic, withheld]: [string[], string[]] = [[], []];
  const naming = namingFieldsOf(model);

  for (const field of model.fields) {
    const { name } = field;
    const [from, to] = [before && valueAt(before, name), after && valueAt(after, name)];
    const textOf = (value: Value | undefined): string | null => textOfValue(model, field, value ?? null);
    if (before && after && (from === to || textOf(from) === textOf(to))) {
      if (naming.includes(field) && (textOf(to)?.length ?? 0) <= maxTextLength) known[name] = textOf(to);
      continue;
    }

    const [fromText, toText] = [textOf(from), textOf(to)];
    const unread =
      before !== undefined &&
      (from === undefined || (!canBeWrittenBack(field, fromText) && !image?.values.has(field.column)));
    const unrecordable =
      (field.secret && !!(fromText || toText)) || Math.max(fromText?.length ?? 0, toText?.length ?? 0) > maxTextLength;
    if (unread || unrecordable || (from && isFile(model, field, from) && !collector.keep(fromText ?? "", from))) {
      withheld.push(name);
    } else {
      if (before) old[name] = fromText;
      if (after) now[name] = toText;
    }
    if (before && after && !step.isMeant(field)) automatic.push(name);
  }

  const links = step.links.map(({ link, added, removed }) => ({ name: link.name, added, removed }));
  const changed = Object.keys(now).length + withheld.length + links.length > 0;
  const [key, formerKey] = [keyOf(model.key, after ?? before ?? {}), before && keyOf(model.key, before)];
  const { action, soft } = actionOf(model, before, after, changed);
  return {
    action,
    soft,
    swept: step.swept || undefined,
    model: model.name,
    namespace: model.namespace,
    trueMoments: model.fields.some(({ type }) => itemTypeOf(type).isMoment) || undefined,
    exact: (image?.fate === "deleted" && image.withheld.length === 0) || undefined,
    key,
    formerKey: formerKey === key ? undefined : formerKey,
    via: step.via?.name,
    known,
    before: old,
    after: now,
    automatic,
    withheld,
    links,
  };
}

function actionOf(
  model: Model,
  before: Values | undefined,
  after: Values | undefined,
  changed: boolean,
): Pick<RowRecord, "action" | "soft"> {
  if (!before || !after) return { action: before ? "delete" : "insert" };
  const [was, is] = [before, after].map((values) => isSoftDeleted(model, values));
  if (was !== is) return { action: is ? "delete" : "insert", soft: true };
  return { action: changed ? "update" : "keep" };
}
