// The Prisma schema for a catalog. It is pure, and gives Prisma only what it needs to query.
import {
  type Catalog,
  type EnumType,
  type ForeignKey,
  type Table,
  type Column,
  describeTable,
  findTable,
  foreignKeysFrom,
} from "../catalog/catalog.js";
import type { ModelDraft, NamedRelation, Naming, RelationDraft } from "./drafts.js";
import { joinedByPrisma } from "./join-tables.js";
import { draftModel, canPrismaRead } from "./models.js";
import { printSchema } from "./print-schema.js";
import { prismaNaming } from "./prisma-naming.js";
import { carryAsText, draftRelation, widenIntegers, draftGuessedRelation } from "./relations.js";
import { sqliteNaming } from "./sqlite-naming.js";
import { lacksOrder } from "../../column-types/kinds/database-text.js";

export interface WriteOptions {
  /** The PostgreSQL schemas to serve. Those that their foreign keys lead to come with them. */
  readonly namespaces: readonly string[];
  /** Regraft's own tables, which are left out silently, and the model names that they reserve. */
  readonly own: { readonly tables: readonly string[]; readonly models: readonly string[] };
  /** What the database is taken to mean besides what it declares. */
  readonly guesses?: {
    readonly references: readonly ForeignKey[];
    readonly joinTables: ReadonlyMap<Table, readonly Column[]>;
  };
}

export interface WrittenSchema {
  readonly text: string;
  /** Whether each model names its namespace. */
  readonly isQualified: boolean;
  /** A sentence for each schema, table, column or relation that is left out, with the reason. */
  readonly omissions: readonly string[];
}

/** The tables that get a model, unless something keeps Prisma from reading them. */
export function listServedTables(catalog: Catalog, { namespaces, own }: WriteOptions): Table[] {
  const served = reachableNamespaces(catalog, namespaces);
  return catalog.tables.filter(
    ({ namespace, name, kind, partitionOf }) =>
      served.includes(namespace) &&
      !(partitionOf && kind !== "partitioned") &&
      ![...own.tables, "_prisma_migrations"].includes(name),
  );
}

export function writeSchema(catalog: Catalog, options: WriteOptions): WrittenSchema {
  const { provider } = catalog;
  const { namespaces, own, guesses } = options;
  const served = reachableNamespaces(catalog, namespaces);
  const tables = listServedTables(catalog, options);
  const naming = provider === "sqlite" ? sqliteNaming(tables, own.models) : prismaNaming(catalog, tables, own.models);
  const omissions = describeOtherNamespaces(catalog, namespaces, served);
  const draft = (table: Table): ModelDraft[] => {
    const reason = whyTableIsLeftOut(catalog, table);
    if (!reason) return [draftModel(catalog, table, naming, guesses?.joinTables.get(table))];
    omissions.push(`The table “${describeTable(catalog, table)}” is left out, because ${reason}.`);
    return [];
  };

  const models = tables.filter((table) => !joinedByPrisma(catalog, table)).flatMap(draft);
  const manyToManys: RelationDraft[] = [];
  for (const table of tables.filter((each) => joinedByPrisma(catalog, each))) {
    const relation = draftManyToMany(catalog, table, models);
    if (relation) manyToManys.push(relation);
    else models.push(...draft(table));
  }
  const relations: RelationDraft[] = [];
  for (const model of models) {
    omissions.push(...describeGaps(catalog, model));
    for (const key of model.uniques.length > 0 ? distinctKeys(catalog, model.table) : []) {
      const relation = draftRelation(catalog, model, key, models);
      if (typeof relation !== "string") relations.push(relation);
      else if (!key.inherited) omissions.push(describeRelation(catalog, key, relation));
    }
  }
  if (provider !== "sqlite") widenIntegers(relations);
  for (const key of guesses?.references ?? []) {
    const relation = draftGuessedRelation(catalog, key, models, relations);
    if (relation) relations.push(relation);
  }
  if (provider === "sqlite") carryAsText(models, relations);

  const enums = nameEnums(models, naming);
  const used = new Set([...served, ...[...enums.keys()].map(({ namespace }) => namespace)]);
  const isQualified = used.size > 1;
  const named = nameRelations([...relations, ...manyToManys], naming);
  const text = printSchema({ provider, namespaces: isQualified ? [...used] : [], models, relations: named, enums });
  return { text, isQualified, omissions };
}

function reachableNamespaces({ provider, foreignKeys }: Catalog, asked: readonly string[]): string[] {
  const reached = new Set(asked);
  for (const namespace of provider === "postgresql" ? reached : []) {
    for (const { table, target } of foreignKeys) if (table.namespace === namespace) reached.add(target.namespace);
  }
  return [...reached];
}

function whyTableIsLeftOut({ provider }: Catalog, table: Table): string | undefined {
  if (table.kind === "virtual" || table.kind === "foreign") return `it is a ${table.kind} table`;
  const isBlank = !table.columns.some((column) => canPrismaRead(column, provider));
  const isUnordered = provider === "postgresql" && table.columns.every(({ sqlType }) => lacksOrder(sqlType));
  return (
    table.unreadable ??
    (table.namespace.includes('"') ? `Prisma cannot write a schema's name that holds "` : undefined) ??
    (isBlank ? "it has no column that Prisma can read" : undefined) ??
    (isUnordered ? "it has no key, and no column that can be sorted" : undefined)
  );
}

/** Prisma works out which model is the column A from the models' names, and looks for the table beside that one. */
function draftManyToMany(catalog: Catalog, through: Table, models: readonly ModelDraft[]): RelationDraft | undefined {
  const [from, to] = joinedByPrisma(catalog, through)!.map((end) => models.find(({ table }) => table === end));
  const fits =
    from?.id.length === 1 &&
    to?.id.length === 1 &&
    from.name <= to.name &&
    from.table.namespace === through.namespace &&
    !through.unreadable;
  return fits ? { from, to, fields: [], references: [], through } : undefined;
}

/** Drops duplicate foreign keys. On SQLite they are kept, because released relation names depend on them. */
function distinctKeys(catalog: Catalog, table: Table): ForeignKey[] {
  const keys = foreignKeysFrom(catalog, table);
  const signatures = keys.map(({ columns, target, targetColumns }) => JSON.stringify([columns, target, targetColumns]));
  return keys.filter(
    (_key, index) => catalog.provider === "sqlite" || signatures.indexOf(signatures[index]!) === index,
  );
}

/** Relations that an earlier release did not have are named last, so that they change no released name. */
function nameRelations(relations: readonly RelationDraft[], naming: Naming): NamedRelation[] {
  const released = relations.filter(({ isLater }) => !isLater);
  return [...released, ...relations.filter(({ isLater }) => isLater)].map((relation) => {
    const { from, to, fields } = relation;
    // A guess depends on the rows, so its name must not depend on which other guesses were made.
    const [forward, back] = relation.isGuessed
      ? [`${to.name}_${fields[0]!.name}`, `${from === to ? "other_" : ""}${from.name}_${fields[0]!.name}`]
      : naming.relationNames(relation, relation.isLater ? relations.filter(({ isGuessed }) => !isGuessed) : released);
    return { ...relation, names: [relation.from.names.for(forward), relation.to.names.for(back)] };
  });
}

/** Gives each enum a generated name, since users never see it. */
function nameEnums(models: readonly ModelDraft[], naming: Naming): Map<EnumType, string> {
  const types = new Set(models.flatMap(({ fields }) => fields.flatMap(({ type }) => type?.enum ?? [])));
  return new Map([...types].map((type, index) => [type, naming.scope.for(`Enum${index + 1}`)]));
}

function describeOtherNamespaces(catalog: Catalog, asked: readonly string[], served: readonly string[]): string[] {
  const others = new Set(catalog.tables.filter(({ unreadable }) => !unreadable).map(({ namespace }) => namespace));
  return [...others]
    .filter((namespace) => !served.includes(namespace))
    .map(
      (namespace) =>
        `The schema “${namespace}” is left out, because the URL does not name it. To serve it too, use ?schema=${[...asked, namespace].map(encodeURIComponent).join()}`,
    );
}

function describeGaps(catalog: Catalog, { table, fields, uniques }: ModelDraft): string[] {
  const name = describeTable(catalog, table);
  const columns = fields.flatMap(({ column, type }) => {
    const lacksType =
      !type && uniques.length === 0 ? `Prisma has no type for ${column.sqlType}, and the rows have no key` : undefined;
    const reason = column.unreadable ?? lacksType;
    return reason ? `The column “${column.name}” of “${name}” is left out, because ${reason}.` : [];
  });
  if (uniques.length > 0 || table.kind === "view" || table.kind === "materializedView") return columns;
  const relations = foreignKeysFrom(catalog, table).length > 0 ? " and its relations are left out" : "";
  return [...columns, `The table “${name}” is read-only${relations}, because it has no key that Prisma can use.`];
}

function describeRelation(catalog: Catalog, { table, columns, target }: ForeignKey, reason: string): string {
  const to = describeTable(catalog, findTable(catalog, target.name, target.namespace) ?? target);
  return `The relation from “${describeTable(catalog, table)}” (${columns.join(", ")}) to “${to}” is left out, because ${reason}.`;
}
