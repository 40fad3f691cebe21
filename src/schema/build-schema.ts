import { aggregateOf } from "./aggregates.js";
import { type ColumnFacts, fieldOf } from "./fields.js";
import type { Field, Model, Schema } from "./model.js";
import { helpOf, humanize, plural, singular } from "./names.js";
import { type Audience, applyOptions } from "./options/apply.js";
import { guessOwnership } from "./ownership.js";
import { type Unfinished, connectModels } from "./relations.js";
import type { SchemaSource, SourceModel } from "./source.js";

export interface SchemaFacts {
  /** Models that Regraft must not show. */
  readonly hidden?: readonly string[];
  /** Whether the schema came from the database, so that the database's names are the better labels. */
  readonly introspected?: boolean;
  readonly columnOf?: (model: SourceModel, column: string) => ColumnFacts | undefined;
  readonly audience?: Audience;
}

/** Turns a Prisma schema and the user's configuration into models and their aggregates. */
export function buildSchema(source: SchemaSource, config: unknown, facts: SchemaFacts = {}): Schema {
  const { audience = "people" } = facts;
  const sources = source.datamodel.models.filter((model) => !facts.hidden?.includes(model.name));
  const models = new Map(sources.map((model) => [model.name, modelOf(model, source, facts)]));
  connectModels(sources, models);
  const { views } = applyOptions(config, models, audience);
  const ownership = guessOwnership(models.values());
  return {
    provider: source.provider,
    aggregates: new Map([...models].map(([name, model]) => [name, aggregateOf(model, ownership, audience)])),
    views,
  };
}

function modelOf(model: SourceModel, source: SchemaSource, facts: SchemaFacts): Unfinished<Model> {
  const { introspected = false, columnOf } = facts;
  const table = model.dbName ?? model.name;
  const scalars = model.fields.filter((field) => field.kind === "scalar" || field.kind === "enum");
  const fields = scalars.map((field) =>
    fieldOf(field, source, columnOf?.(model, field.dbName ?? field.name), introspected),
  );
  const named = (names: readonly string[]): Field[] =>
    names.flatMap((name) => fields.filter((each) => each.name === name));
  const uniques = [
    model.primaryKey?.fields ?? scalars.filter((field) => field.isId).map((field) => field.name),
    ...scalars.filter((field) => field.isUnique).map((field) => [field.name]),
    ...model.uniqueFields,
  ]
    .filter((names) => names.length > 0 && named(names).length === names.length)
    .map(named);
  const key = uniques.find((unique) => unique.every((field) => !field.optional)) ?? [];
  const namesakes = source.datamodel.models.filter((other) => (other.dbName ?? other.name) === table).length > 1;
  const label = singular(humanize(introspected && !namesakes ? table : model.name));
  // SQLite may renumber the rowid of a table without a key, so it is good for reading only.
  const byRowid = key[0]?.column === "rowid" && !!columnOf && !columnOf(model, "rowid");
  return {
    name: model.name,
    table,
    namespace: model.schema ?? undefined,
    label,
    pluralLabel: plural(label),
    help: helpOf(model.documentation),
    fields,
    leftAlone: source.leftAlone.get(model.name) ?? [],
    key,
    keyName: keyNameOf(model, key),
    uniques,
    relations: [],
    links: [],
    title: [],
    readOnly: source.views.has(model.name) || key.length === 0 || byRowid,
    emulated: source.emulated,
    strict: false,
    order: [],
    groups: [],
    computed: [],
    hooks: {},
  };
}

function keyNameOf({ primaryKey, uniqueIndexes }: SourceModel, key: readonly Field[]): string {
  const joined = key.map(({ name }) => name).join("_");
  return [primaryKey, ...uniqueIndexes].find((index) => index?.fields.join("_") === joined)?.name ?? joined;
}
