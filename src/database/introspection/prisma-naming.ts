// The names that `prisma db pull` gives on PostgreSQL and MySQL. Where it would give none, or one twice, the nearest free one is used.
import { groupBy } from "../../util/group-by.js";
import { type Catalog, type Column, type ForeignKey, type Table, findTable } from "../catalog/catalog.js";
import { type NameScope, type Naming, type RelationDraft, sameItems } from "./drafts.js";
import { Identifiers, isKeyword, toIdentifier } from "./identifiers.js";
import { joinedByPrisma } from "./join-tables.js";

const scalarTypes = /^(String|Int|BigInt|Float|Decimal|Boolean|DateTime|Json|Bytes)$/;
const filterWords = /^(AND|OR|NOT)$/;

function sanitize(name: string): string {
  return name.replace(/^[^a-z]+/i, "").replace(/\W/gu, "_");
}

/** Hands out names that differ in at least their case. */
class ExactNames implements NameScope {
  private readonly used = new Set<string>();

  constructor(private readonly kind: "Table" | "Column" | "Value") {}

  for(name: string): string {
    const start = toIdentifier(name, this.kind);
    const base = this.isReserved(start) ? `${start}_` : start;
    let free = base;
    for (let count = 2; this.used.has(this.fold(free)); count++) free = `${base}_${count}`;
    this.used.add(this.fold(free));
    return free;
  }

  /** Names several things at once. Names that are already valid go first, so that a sanitized name cannot take one. */
  forAll(originals: readonly string[], wanted: readonly string[]): string[] {
    const take = (name: string): string | undefined =>
      name === "" || this.isReserved(name) || this.used.has(this.fold(name)) ? undefined : this.for(name);
    return wanted
      .map((name, index) => (name === originals[index] ? take(name) : undefined))
      .map((name, index) => name ?? take(wanted[index]!))
      .map((name, index) => name ?? this.for(originals[index]!));
  }

  private isReserved(name: string): boolean {
    if (this.kind !== "Table") return this.kind === "Column" && filterWords.test(name);
    return isKeyword(name) || scalarTypes.test(name) || filterWords.test(name);
  }

  /** The client lowers a model's first letter. */
  private fold(name: string): string {
    return this.kind === "Table" ? name.charAt(0).toLowerCase() + name.slice(1) : name;
  }
}

export function enumMemberNames(values: readonly string[]): string[] {
  const wanted = values.map((value) => (value === "" ? "EMPTY_ENUM_VALUE" : sanitize(value)));
  return new ExactNames("Value").forAll(values, wanted);
}

/** `tables` are those of the schemas that are served. `taken` are names that no model may have. */
export function prismaNaming(catalog: Catalog, tables: readonly Table[], taken: readonly string[]): Naming {
  const aliases = catalog.provider === "postgresql" ? aliasesFor(catalog.tables) : new Map<string, string>();
  const aliased = ({ name }: Table | Column): string => aliases.get(name) ?? name;
  const shortName = (table: Table): string =>
    isKeyword(table.name) || scalarTypes.test(table.name) ? `Renamed${table.name}` : sanitize(aliased(table));

  const models = tables.filter((table) => !joinedByPrisma(catalog, table));
  // Prisma reads no materialized view, so one must not change the name of anything else.
  const known = models.filter(({ kind }) => kind !== "materializedView" && kind !== "foreign");
  const namesakes = groupBy([...known.map(aliased), ...enumNames(catalog, tables)], sanitize);
  const wantedName = (table: Table): string =>
    catalog.provider === "postgresql" && (namesakes.get(sanitize(aliased(table)))?.length ?? 0) > 1
      ? sanitize(`${table.namespace}_${aliased(table)}`)
      : shortName(table);

  const scope = new ExactNames("Table");
  for (const name of taken) scope.for(name);
  const names = new Map<Table, string>();
  for (const group of [known, models.filter((table) => !known.includes(table))]) {
    const given = scope.forAll(group.map(aliased), group.map(wantedName));
    for (const [index, table] of group.entries()) names.set(table, given[index]!);
  }

  const ambiguous = ambiguousPairs(catalog, tables, (key, target) =>
    key.columns.some((name) => sanitize(aliases.get(name) ?? name) === shortName(target)),
  );
  return {
    scope,
    modelNames(table) {
      const name = names.get(table) ?? scope.for(table.name);
      return { name, shortName: name === wantedName(table) ? shortName(table) : name };
    },
    fieldNames(columns) {
      const scope = new ExactNames("Column");
      return { names: scope.forAll(columns.map(aliased), columns.map(aliased).map(sanitize)), scope };
    },
    relationNames: (relation) =>
      relationNames(
        relation,
        ambiguous.some((pair) => sameItems(pair, [relation.from.table, relation.to.table])),
      ),
  };
}

function relationNames({ from, to, fields, through }: RelationDraft, isAmbiguous: boolean): [string, string] {
  const [near, far, isSelf] = [from.shortName, to.shortName, from === to];
  if (through) {
    const suffix = isAmbiguous ? through.name : "";
    return [far + suffix + (isSelf ? "_A" : ""), near + suffix + (isSelf ? "_B" : "")];
  }
  const suffix = isAmbiguous ? `_${near}_${fields.map(({ name }) => name).join("_")}To${far}` : "";
  return [far + suffix, (isSelf ? "other_" : "") + near + suffix];
}

/** The pairs of tables whose relations get long names. Foreign keys that are left out count too. */
function ambiguousPairs(
  catalog: Catalog,
  tables: readonly Table[],
  hidesColumn: (key: ForeignKey, target: Table) => boolean,
): Table[][] {
  const links: { pair: Table[]; signature: string; hides?: boolean }[] = [];
  for (const table of tables) {
    const pair = joinedByPrisma(catalog, table);
    if (pair) links.push({ pair, signature: table.name });
  }
  for (const key of catalog.foreignKeys) {
    const [table, target] = [key.table, key.target].map(({ name, namespace }) => findTable(catalog, name, namespace));
    if (!table || !target || !tables.includes(table) || !tables.includes(target)) continue;
    if (joinedByPrisma(catalog, table)) continue;
    const signature = JSON.stringify([key.table, key.columns]);
    links.push({ pair: [table, target], signature, hides: hidesColumn(key, target) });
  }
  const byPair = groupBy(links, ({ pair }) => String(pair.map((table) => tables.indexOf(table)).sort()));
  return [...byPair.values()]
    .filter((alike) => alike.some(({ signature, hides }) => hides || signature !== alike[0]!.signature))
    .map((alike) => alike[0]!.pair);
}

/** A table gets its schema's name in front when an enum of another schema is called the same. */
function enumNames({ enums }: Catalog, tables: readonly Table[]): string[] {
  const namespaces = new Set(tables.map(({ namespace }) => namespace));
  return enums
    .filter(({ namespace, values }) => namespaces.has(namespace) && values.length > 0)
    .map(({ name }) => name);
}

/**
 * Prisma drops the letters outside ASCII from a name, and keeps a column named AND, which its client cannot use.
 * On PostgreSQL such names are replaced first, each by one name throughout the database.
 */
function aliasesFor(tables: readonly Table[]): Map<string, string> {
  const isAwkward = (name: string): boolean => /[^ -~]|^[^a-z]*$/i.test(name) || filterWords.test(name);
  const sorted = tables.toSorted((a, b) => Buffer.compare(Buffer.from(a.name), Buffer.from(b.name)));
  const names = [...new Set(sorted.flatMap(({ name, columns }) => columns.flatMap((column) => [name, column.name])))];
  const identifiers = new Identifiers("Name");
  for (const name of names) if (!isAwkward(name)) identifiers.for(name);
  return new Map(names.filter(isAwkward).map((name) => [name, identifiers.for(name)]));
}
