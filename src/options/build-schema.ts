import { buildAggregate, copyAggregate } from "../schema/build/aggregates.js";
import { type ColumnFacts, buildField, buildRawField } from "../schema/build/fields.js";
import {
  type AggregateNode,
  type Audience,
  type Field,
  type Model,
  type Relation,
  type Interference,
  nodesOf,
} from "../schema/model.js";
import { helpOf, humanize, plural, singular } from "../schema/names.js";
import { applyOptions } from "./apply.js";
import { readRoles } from "./roles.js";
import { Setting } from "./setting.js";
import { guessOwnership, type Ownership } from "../schema/ownership.js";
import { type Mutable, connectModels } from "../schema/build/relations.js";
import { restrict } from "../schema/build/restrict.js";
import { type Role, grantOf } from "../schema/roles.js";
import { looksSecret, isKeyPart } from "../schema/secrets.js";
import type { SchemaSource, SourceModel } from "../schema/build/source.js";
import type { Schema } from "../schema/schema.js";
import type { ColumnConvention, JoinConvention } from "../schema/conventions.js";
import { applyConvention } from "../schema/build/apply-conventions.js";
import { isConfiguredAsValue } from "./members.js";
import { isJoinTable } from "../schema/links.js";
import { isListedOrTitle } from "./layout.js";
import { holdsForeignKey } from "../schema/foreign-keys.js";

export interface SchemaFacts {
  /** Models that Regraft must not show. */
  readonly hidden?: readonly string[];
  /** Models whose tables cannot be written to. */
  readonly readOnly?: readonly string[];
  /** True when the schema was introspected, in which case table and column names make better labels. */
  readonly introspected?: boolean;
  readonly columnOf?: (model: SourceModel, column: string) => ColumnFacts | undefined;
  readonly interferenceOf?: (model: SourceModel) => Interference | undefined;
  readonly joinOf?: (model: SourceModel) => JoinConvention | undefined;
  readonly deleteFactsOf?: (relation: Relation) => Pick<Relation, "deleteEffect" | "isInexact">;
  readonly audience?: Audience;
}

/** Turns a Prisma schema and the user's configuration into models and their aggregates. */
export function buildSchema(source: SchemaSource, config: unknown, facts: SchemaFacts = {}): Schema {
  const { audience = "people" } = facts;
  const { models, ownership, general } = buildModels(source, config, facts, audience);
  const roles = readRoles(new Setting("", config).at("roles"), [...models.values()]);
  const byRole = new Map<Role, Schema>();
  const exactRoots = {
    order: new WeakMap<AggregateNode, AggregateNode>(),
    numbers: new WeakMap<AggregateNode, AggregateNode>(),
  };
  let exactModels: ReadonlyMap<string, Model> | undefined;

  const restrictToRole = (role: Role): Schema => {
    const own = buildModels(source, config, facts, audience).models;
    for (const model of own.values()) restrict(model, grantOf(role, model));
    const isVisible = ({ hidden, target }: Relation): boolean => !hidden && grantOf(role, target).can.has("view");
    const nodes = [...schema.aggregates].map(
      ([name, root]) => [name, copyAggregate(root, own.get(name)!, audience, isVisible)] as const,
    );
    return { ...schema, aggregates: new Map(nodes) };
  };

  const schema: Schema = {
    provider: source.provider,
    aggregates: new Map([...models].map(([name, model]) => [name, buildAggregate(model, ownership, audience)])),
    ...general,
    roles,
    seenBy(role) {
      if (!byRole.has(role)) byRole.set(role, role.grants.size === 0 ? schema : restrictToRole(role));
      return byRole.get(role)!;
    },
    exactly(root, positions) {
      exactModels ??= buildModels(source, config, facts, "programs").models;
      if (!exactRoots[positions].has(root)) {
        const exact = copyAggregate(root, exactModels.get(root.model.name)!, "programs", () => true);
        for (const node of positions === "numbers" ? nodesOf(exact) : []) Object.assign(node, { position: undefined });
        exactRoots[positions].set(root, exact);
      }
      return exactRoots[positions].get(root)!;
    },
  };
  return schema;
}

/** Builds the models and applies the options. Each call returns a fresh copy, which the caller may modify. */
function buildModels(
  source: SchemaSource,
  config: unknown,
  facts: SchemaFacts,
  audience: Audience,
): { models: Map<string, Mutable<Model>>; ownership: Ownership; general: ReturnType<typeof applyOptions> } {
  const sources = source.datamodel.models.filter((model) => !facts.hidden?.includes(model.name));
  const models = new Map(sources.map((model) => [model.name, buildModel(model, source, facts)]));
  const sourceOf = new Map(sources.map((model) => [model.name, model]));
  const conventionOf = (model: Model, field: Field): ColumnConvention | undefined =>
    facts.columnOf?.(sourceOf.get(model.name)!, field.column)?.convention;
  const optionsOf = ({ name }: Model): Setting => new Setting("", config).at("models").at(name);
  connectModels(sources, models, (model, field) => {
    if (!conventionOf(model, field)?.reference) return "real";
    return isConfiguredAsValue(optionsOf(model), field) ? "dropped" : "guessed";
  });
  for (const model of models.values()) {
    for (const relation of model.emulated ? [] : model.relations.filter(holdsForeignKey)) {
      Object.assign(relation, facts.deleteFactsOf?.(relation));
    }
    model.isGuessedJoin &&= !isJoinTable(model) || model.hasAssumedKey;
    for (const field of model.fields as Mutable<Field>[]) {
      const convention = facts.introspected && conventionOf(model, field);
      if (convention) applyConvention(model, field, convention);
      field.secret = looksSecret(model, field, isListedOrTitle(optionsOf(model), field));
      if (!isKeyPart(model, field)) continue;
      // Rows are found by these fields as Prisma sends them, and addresses show them as they are stored.
      field.storageClass = undefined;
      if (!field.type.isText || !field.pageType?.shownAs?.isText) field.pageType = undefined;
    }
  }
  const general = applyOptions(config, models, audience);

  const ownership = guessOwnership(models.values());
  const declaredInline = new Set([...models.values()].flatMap(({ inline = [] }) => inline.flat()));
  for (const model of models.values()) {
    model.owners = model.relations.filter(
      ({ back, target }) => declaredInline.has(back) || (!target.inline && ownership.has(back)),
    );
  }
  return { models, ownership, general };
}

function buildModel(model: SourceModel, source: SchemaSource, facts: SchemaFacts): Mutable<Model> {
  const { introspected = false, columnOf } = facts;
  const table = model.dbName ?? model.name;
  const scalars = model.fields.filter((field) => field.kind === "scalar" || field.kind === "enum");
  const prismaFields = scalars.map((field) =>
    buildField(field, source, columnOf?.(model, field.dbName ?? field.name), introspected),
  );
  for (const field of introspected && source.views.has(model.name) ? (prismaFields as Mutable<Field>[]) : []) {
    field.isUntyped = source.provider === "sqlite" && columnOf?.(model, field.column)?.declaredType === "";
  }
  const named = (names: readonly string[]): Field[] =>
    names.flatMap((name) => prismaFields.filter((each) => each.name === name));
  const uniques = [
    model.primaryKey?.fields ?? scalars.filter((field) => field.isId).map((field) => field.name),
    ...scalars.filter((field) => field.isUnique).map((field) => [field.name]),
    ...model.uniqueFields,
  ]
    .filter((names) => names.length > 0 && named(names).length === names.length)
    .map(named);
  const key = uniques.find((unique) => unique.every((field) => !field.optional)) ?? [];
  // Raw SQL finds a row by its key, so a model without one cannot have raw fields.
  const unsupported = source.unsupportedColumns.get(model.name) ?? [];
  const rawFields = unsupported.flatMap((each) => {
    const known = each.type !== undefined && key.length > 0 ? columnOf?.(model, each.column) : undefined;
    return known && !known.unreadable ? buildRawField(each, known, introspected) : [];
  });
  const order = source.memberNames.get(model.name) ?? [];
  const fields = [...prismaFields, ...rawFields].sort((a, b) => order.indexOf(a.name) - order.indexOf(b.name));
  const sharesTableName = source.datamodel.models.filter((other) => (other.dbName ?? other.name) === table).length > 1;
  const name = humanize(introspected && !sharesTableName ? table : model.name);
  const label = singular(name);
  // SQLite may renumber the rowid of a table without a key, so such a table is read-only.
  const byRowid = key[0]?.column === "rowid" && !!columnOf && !columnOf(model, "rowid");
  return {
    name: model.name,
    table,
    namespace: model.schema ?? undefined,
    label,
    // A view's name, such as "Sales by category", already describes all its rows, so it is not pluralized.
    pluralLabel: source.views.has(model.name) ? name : plural(label),
    help: helpOf(model.documentation),
    fields,
    unsupportedColumns: unsupported.filter(({ name }) => !rawFields.some((field) => field.name === name)),
    lacksCreate: unsupported.some(({ required }) => required),
    key,
    keyName: findKeyName(model, key),
    uniques,
    relations: [],
    links: [],
    owners: [],
    title: [],
    readOnly: source.views.has(model.name) || key.length === 0 || byRowid || !!facts.readOnly?.includes(model.name),
    isView: source.views.has(model.name),
    emulated: source.emulated,
    interference: facts.interferenceOf?.(model),
    isGuessedJoin: facts.joinOf?.(model) !== undefined,
    hasAssumedKey: facts.joinOf?.(model)?.isKeyless,
    strict: false,
    order: [],
    groups: [],
    computed: [],
    hooks: {},
    actions: [],
  };
}

function findKeyName({ primaryKey, uniqueIndexes }: SourceModel, key: readonly Field[]): string {
  const joined = key.map(({ name }) => name).join("_");
  return [primaryKey, ...uniqueIndexes].find((index) => index?.fields.join("_") === joined)?.name ?? joined;
}
