import { storedTextOf } from "../values/stored-text.js";
import { aggregateOf } from "./aggregates.js";
import { checkOptions } from "./check-options.js";
import { columnTypeOf } from "./column-types.js";
import { fieldOf } from "./fields.js";
import type { Field, Model, Schema } from "./model.js";
import { humanize, plural, singular } from "./names.js";
import { guessOwnership } from "./ownership.js";
import { type Unfinished, connectModels } from "./relations.js";
import type { SchemaSource, SourceModel } from "./source.js";
import { titleOf } from "./titles.js";

export interface SchemaFacts {
  /** Models that Regraft must not show. */
  readonly hidden?: readonly string[];
  /** Whether the schema came from the database, so that the database's names are the better labels. */
  readonly introspected?: boolean;
  readonly columnOf?: (table: string, column: string) => ColumnFacts | undefined;
}

/** What a SQLite column is, beyond what a Prisma schema can state. */
export interface ColumnFacts {
  readonly declaredType: string;
  /** The Prisma type that the declared type stands for. */
  readonly meaning: string;
  /** One of its values, for a column whose values can be spelt in several ways. */
  readonly sample?: string;
}

/** Turns a Prisma schema and the user's configuration into models and their aggregates. */
export function buildSchema(source: SchemaSource, config: unknown, facts: SchemaFacts = {}): Schema {
  const sources = source.datamodel.models.filter((model) => !facts.hidden?.includes(model.name));
  const all = sources.map((model) => modelOf(model, source, facts));
  const models = new Map(all.filter((model) => model.key.length > 0).map((model) => [model.name, model]));
  connectModels(sources, models);
  const options = checkOptions(config, models);
  for (const model of models.values()) {
    const { position, version, strict = false } = options.get(model) ?? {};
    Object.assign(model, { position, version, strict });
  }
  const ownership = guessOwnership(models.values());
  return {
    provider: source.provider,
    aggregates: new Map([...models].map(([name, model]) => [name, aggregateOf(model, ownership, options)])),
    keyless: all.filter((model) => model.key.length === 0).map((model) => model.name),
  };
}

function modelOf(model: SourceModel, source: SchemaSource, facts: SchemaFacts): Unfinished<Model> {
  const table = model.dbName ?? model.name;
  const scalars = model.fields.filter((field) => field.kind === "scalar" || field.kind === "enum");
  const fields = scalars.map((field) => {
    const column = field.dbName ?? field.name;
    const known = facts.columnOf?.(table, column);
    const asText = facts.introspected && known !== undefined && field.type === "String" && known.meaning !== "String";
    const type = columnTypeOf(
      asText ? { ...field, type: known.meaning } : field,
      source.datamodel,
      source.provider,
      known?.declaredType,
    );
    return fieldOf(
      field,
      type,
      facts.introspected ? column : field.name,
      asText ? storedTextOf(type, known.sample) : undefined,
    );
  });
  const named = (names: readonly string[]): Field[] =>
    names.flatMap((name) => fields.filter((each) => each.name === name));
  const uniques = [
    model.primaryKey?.fields ?? scalars.filter((field) => field.isId).map((field) => field.name),
    ...scalars.filter((field) => field.isUnique).map((field) => [field.name]),
    ...model.uniqueFields,
  ]
    .map(named)
    .filter((unique) => unique.length > 0);
  const key = uniques.find((unique) => unique.every((field) => !field.optional)) ?? [];
  const namesakes = source.datamodel.models.filter((other) => (other.dbName ?? other.name) === table).length > 1;
  const label = singular(humanize(facts.introspected && !namesakes ? table : model.name));
  const foreign = new Set(model.fields.flatMap((field) => field.relationFromFields ?? []));
  return {
    name: model.name,
    table,
    namespace: model.schema ?? undefined,
    label,
    pluralLabel: plural(label),
    fields,
    key,
    uniques,
    relations: [],
    links: [],
    title: titleOf(
      label,
      fields.filter((field) => !foreign.has(field.name)),
      uniques,
    ),
    // SQLite may renumber the rowid of a table without a key, so it is good for reading only.
    readOnly:
      source.views.has(model.name) ||
      (key[0]?.column === "rowid" && !!facts.columnOf && !facts.columnOf(table, "rowid")),
    strict: false,
  };
}
