// Guesses the references that have no foreign key.
import { singular, wordsOf } from "../../schema/names.js";
import { type Catalog, type Column, type Table, findColumn } from "../catalog/catalog.js";
import type { Sampler } from "../catalog/samples.js";
import { fieldTypeOf } from "../introspection/models.js";
import { type Evidence, isInteger, nameOf } from "./columns.js";

const maxCheckedValues = 100;

/** Old rows often point nowhere, so a clear name needs only half its values to match. */
const minShare = { exact: 0.5, loose: 0.9 };

/** The words that a column puts before `id`, such as `author` in `author_id`, `authorId` or `id_author`. */
export function findStem(column: Column): string[] | undefined {
  const [, before, after] = /^(.+) (?:id|uuid)$|^id (.+)$/.exec(nameOf(column)) ?? [];
  return (before ?? after)?.split(" ");
}

/** Whether another column says which table this one refers to, as `owner_type` does for `owner_id`. */
function isPolymorphic(table: Table, stem: string): boolean {
  const suffixes = ["type", "class", "class name", "model", "table", "kind", "type id", "content type id", "ct id"];
  const names = [...suffixes.map((suffix) => `${stem} ${suffix}`), ...(stem === "object" ? ["content type id"] : [])];
  return table.columns.some((column) => names.includes(nameOf(column)));
}

/** The key of `target`, if `column` could hold its values. */
export function findFittingKey(catalog: Catalog, column: Column, target: Table): Column | undefined {
  const key = target.primaryKey.length === 1 ? findColumn(catalog, target, target.primaryKey[0]!) : undefined;
  if (!key || key === column || key.unreadable) return undefined;
  if (catalog.provider === "sqlite" && column.type === "") return key;
  if (isInteger({ catalog, column })) return isInteger({ catalog, column: key }) ? key : undefined;
  const [own, other] = [column, key].map((each) => fieldTypeOf(each, catalog.provider));
  // A server refuses to join a UUID with text, or texts of two collations.
  const isComparable =
    catalog.provider === "sqlite" ||
    (column.collation === key.collation && (column.type === "uuid") === (key.type === "uuid"));
  return own?.scalar === "String" && other?.scalar === "String" && !own.isList && !other.isList && isComparable
    ? key
    : undefined;
}

/** Finds the table that a column refers to, among those that may be referred to. */
export class ReferenceGuesser {
  private readonly names: ReadonlyMap<Table, string>;

  constructor(
    tables: readonly Table[],
    private readonly sampler: Sampler,
  ) {
    this.names = new Map(tables.map((table) => [table, normalize(wordsOf(table.name))]));
  }

  async guess({ catalog, table, column, values }: Evidence): Promise<{ target: Table; reason: string } | undefined> {
    const stem = findStem(column);
    if (!stem || column.autoIncrement || isPolymorphic(table, stem.join(" "))) return undefined;
    // A table's own key is named after the table.
    if (table.primaryKey.join() === column.name && this.names.get(table)?.endsWith(normalize(stem))) return undefined;
    const checked = [...new Set(values)].filter((text) => text !== "0" && text !== "").slice(0, maxCheckedValues);
    for (const [target, isExact] of this.listCandidates(table, stem)) {
      const key = findFittingKey(catalog, column, target);
      if (!key) continue;
      const found = checked.length === 0 ? 0 : await this.sampler.countMatches(target, key, checked);
      if (checked.length === 0 && !isExact) return undefined;
      if (found < checked.length * (isExact ? minShare.exact : minShare.loose)) continue;
      // Prisma reads a reference in its key's type, which would change any other value.
      const keyClass = key.holdsIntegers || isInteger({ catalog, column: key }) ? "integer" : "text";
      if (catalog.provider === "sqlite" && (await this.sampler.holdsOtherClass(table, column, keyClass))) continue;
      const matches = checked.length === 0 ? "" : `, and ${found} of ${checked.length} sampled values are keys there`;
      return { target, reason: `of its name and type${matches}` };
    }
    return undefined;
  }

  /** The tables that the stem may name, likeliest first. A match is loose if it ignores words, as `billing` in `billing_address`. */
  private *listCandidates(table: Table, stem: readonly string[]): Generator<[Table, boolean]> {
    const own = wordsOf(table.name);
    for (let dropped = 0; dropped < stem.length; dropped++) {
      const rest = stem.slice(dropped);
      // Tables often share a prefix, such as `wp_`.
      for (let length = own.length; length >= 0; length--) {
        const wanted = normalize([...own.slice(0, length), ...rest]);
        for (const [other, name] of this.names) {
          // In the table `tunnel`, `tunnel_id` is the row's own number.
          if (other === table && dropped === 0) continue;
          if (name === wanted && other.namespace === table.namespace) yield [other, dropped === 0];
        }
      }
      if (rest.join(" ") === "parent") yield [table, dropped === 0];
    }
  }
}

function normalize(words: readonly string[]): string {
  return words.map(singular).join("");
}
