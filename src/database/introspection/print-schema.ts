// Prints the drafts in Prisma's schema language.
import type { Provider } from "../../schema/model.js";
import { type EnumType, type ReferentialAction, hasDefault } from "../catalog/catalog.js";
import { defaultFor } from "./defaults.js";
import type { FieldDraft, ModelDraft, NamedRelation } from "./drafts.js";
import { enumMemberNames } from "./prisma-naming.js";
import { quoteText } from "./quote-text.js";
import { toAlias } from "../../schema/name-aliases.js";

export interface SchemaDraft {
  readonly provider: Provider;
  /** Empty when everything is in the connection's own namespace. */
  readonly namespaces: readonly string[];
  readonly models: readonly ModelDraft[];
  readonly relations: readonly NamedRelation[];
  /** With their names in the schema. */
  readonly enums: ReadonlyMap<EnumType, string>;
}

const actions: Readonly<Record<ReferentialAction, string>> = {
  CASCADE: "Cascade",
  RESTRICT: "Restrict",
  "NO ACTION": "NoAction",
  "SET NULL": "SetNull",
  "SET DEFAULT": "SetDefault",
};

export function printSchema(schema: SchemaDraft): string {
  return new Printer(schema).print();
}

class Printer {
  private constraints = 0;

  constructor(private readonly schema: SchemaDraft) {}

  print(): string {
    const { provider, namespaces, models, enums } = this.schema;
    const schemas = namespaces.length > 0 ? [`schemas = [${namespaces.map(quoteText).join(", ")}]`] : [];
    return [
      block("datasource db", [`provider = "${provider}"`, ...schemas]),
      ...models.map((model) => this.model(model)),
      ...[...enums].map(([type, name]) => this.enum(type, name)),
    ].join("\n");
  }

  private model(model: ModelDraft): string {
    const { table, name, fields, uniques } = model;
    const relations = this.schema.relations.flatMap((relation, index) => [
      ...(relation.from === model ? [this.forward(relation, index)] : []),
      ...(relation.to === model ? [this.back(relation, index)] : []),
    ]);
    return block(`${uniques.length > 0 ? "model" : "view"} ${name}`, [
      ...fields.map((field) => this.field(model, field)),
      ...relations,
      ...this.constraintsOf(model),
      ...this.place(table),
    ]);
  }

  private field(model: ModelDraft, field: FieldDraft): string {
    const { provider, enums, relations } = this.schema;
    const { column, name, type, optional } = field;
    const map = `@map(${quoteText(type ? toAlias(column.name, provider) : column.name)})`;
    if (!type) {
      const mayBeOmitted = optional || hasDefault(column) || column.generated;
      return `${name} Unsupported(${quoteText(column.sqlType)})${mayBeOmitted ? "?" : ""} ${map}`;
    }
    // SQLite counts every key that is the rowid, but one that is also a foreign key must be given.
    const isGiven = provider === "sqlite" && relations.some(({ fields }) => fields.includes(field));
    const counted = { ...column, autoIncrement: column.autoIncrement && !isGiven };
    const fallback = model.uniques.length > 0 ? defaultFor(counted, type, provider) : undefined;
    const alone = model.uniques.find((unique) => unique.length === 1 && unique[0] === field);
    const [keyword, options] = [alone === model.id ? "id" : "unique", alone && this.keyOptions(model, alone)];
    return [
      name,
      (type.enum ? enums.get(type.enum) : type.scalar) + (type.isList ? "[]" : optional ? "?" : ""),
      ...(options ? [`@${keyword}(${[...prefixFor(field), ...options].join(", ")})`] : []),
      ...(fallback ? [`@default(${fallback})`] : []),
      map,
      ...(type.native ? [`@db.${type.native}`] : []),
    ].join(" ");
  }

  private constraintsOf(model: ModelDraft): string[] {
    const { provider } = this.schema;
    const compound = model.uniques
      .filter((unique) => unique.length > 1)
      .map((unique) => {
        const isId = unique === model.id;
        const wanted = provider === "sqlite" ? (isId ? "key" : "unique") : unique.map(({ name }) => name).join("_");
        const parts = unique.map(
          (field) =>
            field.name +
            prefixFor(field)
              .map((length) => `(${length})`)
              .join(),
        );
        const options = [`name: "${model.names.for(wanted)}"`, ...this.keyOptions(model, unique)];
        return `@@${isId ? "id" : "unique"}([${parts.join(", ")}], ${options.join(", ")})`;
      });
    // On MySQL, Prisma wants a counter to lead an index.
    const counters = model.fields.filter(
      (field) =>
        provider === "mysql" &&
        field.column.autoIncrement &&
        field.type &&
        !model.uniques.some(([first]) => first === field),
    );
    const indexes = counters.map(({ name }) => `@@index([${name}], ${this.constraintName()})`);
    return model.uniques.length > 0 ? [...compound, ...indexes] : [];
  }

  private keyOptions(model: ModelDraft, unique: readonly FieldDraft[]): string[] {
    return unique === model.id && this.schema.provider !== "postgresql" ? [] : [this.constraintName()];
  }

  /** Prisma never sends a constraint's name, but refuses a schema in which two of those that it makes up are equal. */
  private constraintName(): string {
    return `map: "c${++this.constraints}"`;
  }

  private forward(relation: NamedRelation, index: number): string {
    const { to, fields, references, onDelete = "NO ACTION", through, names } = relation;
    const name = relationName(relation, index);
    if (through) return `${names[0]} ${to.name}[] @relation(${name})`;
    const options = [
      name,
      `fields: [${fields.map((field) => field.name).join(", ")}]`,
      `references: [${references.map((field) => field.name).join(", ")}]`,
      `onDelete: ${actions[onDelete]}`,
      "onUpdate: NoAction",
      ...(this.schema.provider === "sqlite" ? [] : [this.constraintName()]),
    ];
    // Without a foreign key, the record that a value refers to may be missing.
    const isOptional = relation.isGuessed || fields.some(({ optional }) => optional);
    return `${names[0]} ${to.name}${isOptional ? "?" : ""} @relation(${options.join(", ")})`;
  }

  private back(relation: NamedRelation, index: number): string {
    const { from, fields, names } = relation;
    // Prisma accepts a one-to-one only over a unique constraint in the very order of the foreign key.
    const isSingle = from.uniques.some(
      (unique) => unique.length === fields.length && unique.every((field, at) => field === fields[at]),
    );
    return `${names[1]} ${from.name}${isSingle ? "?" : "[]"} @relation(${relationName(relation, index)})`;
  }

  private enum(type: EnumType, name: string): string {
    const members = enumMemberNames(type.values).map(
      (member, index) => `${member} @map(${quoteText(type.values[index]!)})`,
    );
    return block(`enum ${name}`, [...members, ...(this.schema.provider === "postgresql" ? this.place(type) : [])]);
  }

  private place({ namespace, name }: { namespace: string; name: string }): string[] {
    const schema = this.schema.namespaces.length > 0 ? [`@@schema(${quoteText(namespace)})`] : [];
    return [`@@map(${quoteText(toAlias(name, this.schema.provider))})`, ...schema];
  }
}

/** Prisma finds an implicit join table by the name of its relation. No such name has a space in it. */
function relationName({ through }: NamedRelation, index: number): string {
  return quoteText(through?.name.slice(1) ?? `relation ${index}`);
}

/** On MySQL, Prisma wants a length for a long text or a blob in a key. It changes no query. */
function prefixFor({ type }: FieldDraft): string[] {
  return /^(Tiny|Medium|Long)?(Text|Blob)$/.test(type?.native ?? "") ? ["length: 1"] : [];
}

function block(head: string, lines: readonly string[]): string {
  return `${head} {\n${lines.map((line) => `  ${line}\n`).join("")}}\n`;
}
