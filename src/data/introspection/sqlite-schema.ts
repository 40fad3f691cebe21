import { Identifiers } from "./identifiers.js";
import type { CatalogColumn, CatalogForeignKey, CatalogTable } from "./sqlite-catalog.js";
import { defaultAttributeOf, prismaTypeOf } from "./sqlite-columns.js";

interface ModelText {
  readonly table: CatalogTable;
  readonly name: string;
  readonly names: Identifiers;
  readonly fields: FieldText[];
  readonly relations: string[];
}

interface FieldText {
  readonly column: CatalogColumn;
  readonly name: string;
  readonly optional: boolean;
  type: string;
}

interface Reference {
  readonly from: ModelText;
  readonly to: ModelText;
  readonly fields: readonly FieldText[];
  readonly references: readonly FieldText[];
  readonly onDelete: string;
}

const actions: Readonly<Record<string, string>> = {
  CASCADE: "Cascade",
  RESTRICT: "Restrict",
  "SET NULL": "SetNull",
  "SET DEFAULT": "SetDefault",
};

/**
 * Writes the Prisma schema of a SQLite database, with the names that `prisma db pull` would choose. That command
 * itself drops tables whose key lacks NOT NULL, fails on a partial index, and takes a default expression for text.
 */
export function sqliteSchemaOf(tables: readonly CatalogTable[]): string {
  const modelNames = new Identifiers("Table");
  const models = tables
    .map(keyed)

    .map((table) => modelOf(table, modelNames.for(table.name)));
  const references = models.flatMap((model) =>
    model.table.foreignKeys.flatMap((key) => referenceOf(model, key, models) ?? []),
  );
  for (const [index, reference] of references.entries()) addRelation(reference, references, index);
  for (const model of models) carryAsText(model, references);
  return ['datasource db {\n  provider = "sqlite"\n}\n', ...models.map((model) => textOf(model, references))].join(
    "\n",
  );
}

/** Gives a table without a primary key the next best thing. */
function keyed(table: CatalogTable): CatalogTable {
  if (table.key.length > 0 || table.isView) return table;
  const key = table.uniques.find((unique) =>
    unique.every((name) => table.columns.some((column) => column.name === name && column.notNull)),
  );
  if (key) return { ...table, key };
  // A column of that name would hide the real one. The table is then left without a key, like a view.
  if (table.columns.some(({ name }) => name.toLowerCase() === "rowid")) return table;
  const rowid = { name: "rowid", declaredType: "INTEGER", notNull: true, default: null };
  return { ...table, key: [rowid.name], counted: true, columns: [rowid, ...table.columns] };
}

function modelOf(table: CatalogTable, name: string): ModelText {
  const names = new Identifiers("Column");
  const fields = table.columns.map((column) => ({
    column,
    name: names.for(column.name),
    optional: !column.notNull && !table.key.includes(column.name),
    type: prismaTypeOf(column),
  }));
  return { table, name, names, fields, relations: [] };
}

/** SQLite matches names in any case, and accepts foreign keys that lead nowhere. */
function referenceOf(from: ModelText, key: CatalogForeignKey, models: readonly ModelText[]): Reference | undefined {
  const to = models.find(({ table }) => table.name.toLowerCase() === key.table.toLowerCase());
  if (!to || from.table.key.length === 0) return undefined;
  const given = fieldsOf(from, key.columns);
  const targets = fieldsOf(to, key.references.length > 0 ? key.references : to.table.key);
  const references = uniquesOf(to).find((unique) => sameSet(unique, targets));
  if (!references || given.length !== targets.length) return undefined;
  const fields = references.flatMap((reference) => given[targets.indexOf(reference)] ?? []);
  for (const [index, field] of fields.entries()) {
    const type = references[index]?.type ?? field.type;
    const numeric = field.type === "Decimal" && type === "BigInt";
    if (field.column.declaredType === "" || numeric) field.type = type;
    if (field.type !== type) return undefined;
  }
  return { from, to, fields, references, onDelete: key.onDelete };
}

/** Only files and numeric keys keep a Prisma type. `values/stored-text.ts` says why. */
function carryAsText({ table, fields }: ModelText, references: readonly Reference[]): void {
  for (const field of fields) {
    const identifies =
      table.key.includes(field.column.name) ||
      references.some((each) => [...each.fields, ...each.references].includes(field));
    if (field.type !== "Bytes" && (!identifies || field.type === "DateTime" || field.type === "Boolean")) {
      field.type = "String";
    }
  }
}

function addRelation(reference: Reference, all: readonly Reference[], index: number): void {
  const { from, to, fields, references } = reference;
  const siblings = all.filter((other) => sameSet([other.from, other.to], [from, to]));
  const suffix = siblings.length > 1 ? `_${fields.map(({ name }) => name).join("_")}` : "";
  const optional = fields.some((field) => field.optional);
  const action = actions[reference.onDelete] ?? "NoAction";
  const onDelete = action === "SetNull" && !fields.every((field) => field.optional) ? "NoAction" : action;
  const relation = `"relation${index}"`;
  const single = uniquesOf(from).some(
    (unique) => unique.length === fields.length && unique.every((field, at) => field === fields[at]),
  );
  from.relations.push(
    `${from.names.for(to.name + suffix)} ${to.name}${optional ? "?" : ""} @relation(${relation}, fields: ${listOf(fields)}, references: ${listOf(references)}, onDelete: ${onDelete}, onUpdate: NoAction)`,
  );
  to.relations.push(
    `${to.names.for((from === to ? "other_" : "") + from.name + suffix)} ${from.name}${single ? "?" : "[]"} @relation(${relation})`,
  );
}

function textOf(model: ModelText, references: readonly Reference[]): string {
  const { table } = model;
  const [key = [], ...uniques] = uniquesOf(model);
  const foreign = references.flatMap(({ fields }) => fields);
  const fields = model.fields.map((field) => {
    const counted = table.counted && key.includes(field) && !foreign.includes(field);
    const attributes = [
      key.length === 1 && key.includes(field) ? "@id" : "",
      counted ? "@default(autoincrement())" : key.length > 0 ? defaultAttributeOf(field.column, field.type) : "",
      `@map(${JSON.stringify(field.column.name)})`,
    ];
    return `${field.name} ${field.type}${field.optional ? "?" : ""} ${attributes.filter(Boolean).join(" ")}`;
  });
  const lines = [
    ...fields,
    ...model.relations,
    ...(key.length > 1 ? [`@@id(${listOf(key)}, name: "${model.names.for("key")}")`] : []),
    ...uniques.map(
      (unique, index) =>
        `@@unique(${listOf(unique)}, name: "${model.names.for("unique")}", map: "${model.name}:${index}")`,
    ),
    `@@map(${JSON.stringify(table.name)})`,
  ];
  return `${key.length > 0 ? "model" : "view"} ${model.name} {\n${lines.map((line) => `  ${line}\n`).join("")}}\n`;
}

/** The key first, and none twice. */
function uniquesOf(model: ModelText): FieldText[][] {
  if (model.table.key.length === 0) return [];
  const complete = [model.table.key, ...model.table.uniques].flatMap((names) => {
    const fields = fieldsOf(model, names);
    return fields.length === names.length ? [fields] : [];
  });
  return complete.filter((unique, index) => complete.findIndex((other) => sameSet(unique, other)) === index);
}

function fieldsOf(model: ModelText, columns: readonly string[]): FieldText[] {
  return columns.flatMap((name) =>
    model.fields.filter(({ column }) => column.name.toLowerCase() === name.toLowerCase()),
  );
}

function sameSet<Item>(a: readonly Item[], b: readonly Item[]): boolean {
  return a.every((item) => b.includes(item)) && b.every((item) => a.includes(item));
}

function listOf(fields: readonly FieldText[]): string {
  return `[${fields.map(({ name }) => name).join(", ")}]`;
}
