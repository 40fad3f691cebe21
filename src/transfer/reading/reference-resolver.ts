import { may } from "../../access/actor.js";
import type { Cursor } from "../../database/read/paging.js";
import type { Picker } from "../../schema/pickers.js";
import { keyOf, valuesOfKeys } from "../../schema/row-key.js";
import { addTo } from "../../util/add-to.js";
import type { ValueError } from "../../column-types/problem.js";
import type { Values } from "../../column-types/value.js";
import type { FileRow } from "../files/cell.js";
import { type ReadContext, nameOf, namesOf } from "../names.js";
import { isSoftDeleted } from "../../schema/model.js";

/** A stored record, as its picker's text, or the row of a record that the same file adds. */
export type ResolvedReference = string | FileRow;

/** In a table with more rows than this, names must match exactly, because loose matching reads every name. */
const maxScannedRows = 200_000;

/** Finds the records that the cells of one column refer to, by key or by a unique name. */
export class ReferenceResolver {
  private readonly byKey = new Map<string, ResolvedReference>();
  private readonly byName = new Map<string, ResolvedReference[]>();
  private readonly byLooseName = new Map<string, ResolvedReference[]>();
  private readonly names = new Map<string, string>();

  /**
   * `keyed` is true when the heading names the foreign key itself, so that a key wins over a name that looks like it.
   */
  constructor(
    private readonly context: ReadContext,
    readonly picker: Picker,
    readonly keyed: boolean,
  ) {}

  /** Preloads the records that these texts may refer to, in a few queries. */
  async preload(texts: Iterable<string>): Promise<void> {
    const { repository, actor } = this.context;
    const { target, by } = this.picker;
    if (!may(actor, "view", target)) return;
    const all = [...new Set(texts)].filter((text) => text.trim() !== "");
    const keys = all.flatMap((text) => this.keysIn(text));
    for (const row of await repository.find(actor, target, by, keys)) {
      if (!isSoftDeleted(target, row)) this.byKey.set(keyOf(by, row), this.picker.textFor(row));
    }
    const unresolved = all.filter((text) => !this.isResolvedByKey(text));
    const [title, second] = target.title;
    if (!title || unresolved.length === 0) return;
    const wanted = new Set(unresolved.map(foldName));
    const note = (row: Values): void => {
      const name = nameOf(target, row);
      if (wanted.has(foldName(name)) && !isSoftDeleted(target, row)) this.add(this.picker.textFor(row), name);
    };
    if ((await repository.count(actor, target, {}, maxScannedRows + 1)) > maxScannedRows) {
      const isPlain = !second && !target.formatTitle && title.type.isSearchable;
      const names = isPlain
        ? [...new Set(unresolved.map(normalizeName))].filter((name) => title.codec.parse(name).kind === "value")
        : [];
      const titles = names.map((name) => ({ [title.name]: name }));
      return (await repository.find(actor, target, [title], titles, [title, ...by])).forEach(note);
    }
    let cursor: Cursor | undefined;
    do {
      const page = await repository.page(actor, target, {}, { fields: [...target.title, ...by], cursor, size: 10_000 });
      page.rows.forEach(note);
      cursor = page.next;
    } while (cursor);
  }

  /** Preloads the names that an export would write for these picker texts. */
  async preloadNames(texts: readonly string[]): Promise<void> {
    const unknown = texts.filter((text) => !this.names.has(text));
    for (const [text, name] of await namesOf(this.context, this.picker, unknown)) this.names.set(text, name);
  }

  addNew(row: FileRow, key: Values | undefined, name: string): void {
    if (key && !this.byKey.has(keyOf(this.picker.by, key))) this.byKey.set(keyOf(this.picker.by, key), row);
    this.add(row, name);
  }

  /** Whether a cell is what an export writes for the current value, even if other records have the same name. */
  standsFor(text: string, current: string): boolean {
    return (
      parseExplicitKeys(text).includes(current) ||
      (this.keyed ? text === current : normalizeName(text) === normalizeName(this.names.get(current) ?? ""))
    );
  }

  /** The key that a cell states, whether or not the user can see such a record. Only for comparing with stored rows. */
  readKey(text: string): string | undefined {
    return parseExplicitKeys(text)[0] ?? (this.keyed ? text : undefined);
  }

  find(text: string): { target: ResolvedReference } | { problem: ValueError } {
    const byKey = this.keyTarget(text);
    const named = this.isResolvedByKey(text)
      ? []
      : (this.byName.get(normalizeName(text)) ?? this.byLooseName.get(foldName(text)) ?? []);
    const [target, ...others] = new Set([...(byKey === undefined ? [] : [byKey]), ...named]);
    const params = { model: this.picker.target.label };
    if (target === undefined) return { problem: { code: "unknownRecord", params } };
    if (others.length === 0) return { target };
    const keys = [target, ...others].filter((each) => typeof each === "string").slice(0, 5);
    return { problem: { code: "unclearRecord", params: { keys: keys.map((key) => `#${key}`).join(", ") || "#7" } } };
  }

  private add(target: ResolvedReference, name: string): void {
    if (name === "" || target === "") return;
    addTo(this.byName, normalizeName(name), target);
    addTo(this.byLooseName, foldName(name), target);
  }

  private isResolvedByKey(text: string): boolean {
    return (this.keyed || parseExplicitKeys(text).length > 0) && this.keyTarget(text) !== undefined;
  }

  private keyTarget(text: string): ResolvedReference | undefined {
    return this.keysIn(text)
      .map((key) => this.byKey.get(keyOf(this.picker.by, key)))
      .find((each) => each !== undefined);
  }

  /** The keys that a text may mean, with the exact text tried before the trimmed one. */
  private keysIn(text: string): Values[] {
    const { by } = this.picker;
    const [only, second] = by;
    const spellings = [
      text,
      text.trim(),
      ...parseExplicitKeys(text),
      ...(only?.type.isInteger ? [text.replace(/[.,]0$/, "")] : []),
    ];
    return [...new Set(spellings)].flatMap((spelling): Values[] => {
      if (second || !only) return valuesOfKeys(by, [spelling]);
      const result = only.codec.parse(spelling, spelling);
      return result.kind === "value" ? [{ [only.name]: result.value }] : [];
    });
  }
}

/** The explicit keys in `Acme (#7)` or `#7`. A name such as "#1 Zero" makes a text match both patterns. */
function parseExplicitKeys(text: string): string[] {
  return text.length < 1000 ? [/^.* \(#(.+)\)$/s, /^#(.+)$/s].flatMap((form) => form.exec(text)?.[1] ?? []) : [];
}

function normalizeName(name: string): string {
  return name.normalize("NFC").replace(/\s+/g, " ").trim();
}

function foldName(name: string): string {
  return normalizeName(name).toLowerCase();
}
