import type { Model } from "../schema/model.js";
import type { Entry, RowRecord } from "../state/entry.js";
import type { UndoEntry } from "../state/history.js";
import { type Values, valueAt } from "../column-types/value.js";
import { valuesOfTexts } from "./texts.js";

/** A row of an entry, with only what one user may see of it. */
export interface VisibleRow extends Pick<
  RowRecord,
  "action" | "soft" | "swept" | "exact" | "key" | "withheld" | "links"
> {
  readonly model: Model;

  readonly hasPage: boolean;
  readonly known: Values;
  readonly before: Values;
  readonly after: Values;
}

export interface VisibleEntry extends Pick<Entry, "id" | "status" | "username" | "createdAt" | "undoes" | "complete"> {
  /** The label of the action whose own code made this change. */
  readonly ranAction?: string;
  /** The entry records the erasure of a record's history, or has lost some rows to one. */
  readonly erased?: "record" | "part";
  readonly rows: readonly VisibleRow[];
  /** True when the entry has more rows than were asked for. */
  readonly cut: boolean;
  /** True when the rows that were asked for belong to several records. */
  readonly several: boolean;
  /** The entry that this one undid is older than the history is kept. */
  readonly undoesPruned: boolean;
  readonly undoable: boolean;
  readonly undoneBy?: UndoEntry;
}

/**
 * Filters a row for one user. `model` is the model as their role sees it now, because a field may have been hidden or
 * made secret since the entry was written.
 */
export function toVisibleRow(
  model: Model,
  row: RowRecord,
  seesKey: (model: Model, key: string) => boolean,
  hasPage: boolean,
): VisibleRow {
  const fields = model.fields.filter(({ hidden }) => !hidden);
  const nonSecret = fields.filter(({ secret }) => !secret);
  const isWithheld = (name: string, secret: boolean): boolean =>
    row.withheld.includes(name) || (secret && !!(valueAt(row.before, name) || valueAt(row.after, name)));
  const read = (texts: RowRecord["known"]): Values => {
    const values = valuesOfTexts(model, texts);
    return Object.fromEntries(
      nonSecret.filter(({ name }) => Object.hasOwn(values, name)).map(({ name }) => [name, values[name] ?? null]),
    );
  };

  const links = row.links.flatMap(({ name, ...keys }) => {
    const link = model.links.find((each) => each.name === name && !each.relation.hidden);
    const seen = (all: readonly string[]): string[] => all.filter((key) => link && seesKey(link.target, key));
    const [added, removed] = [seen(keys.added), seen(keys.removed)];
    return added.length + removed.length > 0 ? [{ name, added, removed }] : [];
  });
  const [known, before, after] = [read(row.known), read(row.before), read(row.after)];
  const withheld = fields.filter(({ name, secret }) => isWithheld(name, secret)).map(({ name }) => name);

  // Ignore `updatedAt` and version fields: they change with every save, so they would reveal hidden changes.
  const hasVisibleChange =
    !!(row.ranAction ?? row.erasure) ||
    nonSecret.some(
      (field) =>
        Object.hasOwn(after, field.name) &&
        !field.isUpdatedAt &&
        field !== model.version &&
        !(field.onUpdate && row.automatic.includes(field.name)),
    );
  const action =
    row.action === "update" && !hasVisibleChange && withheld.length + links.length === 0 ? "keep" : row.action;
  const { soft, swept, exact, key } = row;
  return {
    model,
    exact,
    action,
    soft,
    swept,
    key,

    hasPage,
    known,
    before,
    after,
    withheld,
    links,
  };
}
