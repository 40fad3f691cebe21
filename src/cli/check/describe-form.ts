import type { AggregateNode, Link, Model, OwnedNode, Relation } from "../../schema/model.js";
import { collectEvidence, guessOwnership } from "../../schema/ownership.js";
import { outerRelationsOf } from "../../web/view-models/shared/related.js";
import { holdsForeignKey } from "../../schema/foreign-keys.js";
import { isImplicit } from "../../schema/links.js";

/** Lists what a model's form contains, with the reason why each relation is in it or not. */
export function describeForm(root: AggregateNode): string[] {
  const { model } = root;
  const outside = new Map<string, string[]>();
  for (const relation of outerRelationsOf(root)) {
    const reason = whyNotOwned(relation);
    outside.set(reason, [...(outside.get(reason) ?? []), relation.name]);
  }
  const lines = [
    ...describeLevel(root),
    ...[...outside].map(([reason, names]) => `not in the form, because ${reason}: ${names.join(", ")}`),
  ];
  return [`${model.name}${describeRestriction(model)}`, ...indent(lines)];
}

function describeRestriction({ key, readOnly, unsupportedColumns }: Model): string {
  if (key.length === 0) return " (list only: its rows have no key)";
  if (readOnly) return " (read-only: a view, or a table without a key)";
  const needed = unsupportedColumns.filter(({ required }) => required).map(({ name }) => name);
  return needed.length > 0 ? ` (cannot be created: Prisma cannot fill ${needed.join(", ")})` : "";
}

function describeLevel(node: AggregateNode): string[] {
  const { model, inputs } = node;
  const names = (items: readonly { name: string }[]): string[] => items.map(({ name }) => name);
  const editable = inputs.filter(({ readOnly }) => !readOnly && !model.readOnly);
  const lists: [string, string[]][] = [
    ["fields", names(editable.filter(({ reference }) => !reference))],
    ["picked", editable.flatMap(({ name, reference }) => (reference ? `${name} (${reference.target.name})` : []))],
    ["shown only", names([...inputs.filter((input) => !editable.includes(input)), ...node.fixed])],
    [
      "hidden",
      names([...node.hidden, ...model.relations.filter((relation) => relation.hidden && !holdsForeignKey(relation))]),
    ],
    [
      "left alone",
      model.unsupportedColumns.map(({ name, type }) => `${name} (${type ? `Prisma cannot read ${type}` : "@ignore"})`),
    ],
  ];
  return [
    ...lists.filter(([, items]) => items.length > 0).map(([heading, items]) => `${heading}: ${items.join(", ")}`),
    ...node.links.map((link) => `links ${link.name} (${link.target.name}), because ${whyLinked(link)}`),
    ...node.children.flatMap((child) => [
      `owns ${child.relation.name} (${child.model.name}), because ${whyOwned(child)}`,
      ...indent(describeLevel(child)),
    ]),
  ];
}

function indent(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

function whyLinked(link: Link): string {
  if (link.far?.model.isGuessedJoin) return `${link.far.model.name} is taken for a join table`;
  if (link.far) return `${link.far.model.name} holds nothing but two keys`;
  return isImplicit(link) ? "it is a many-to-many" : 'the option "links" says so';
}

function whyOwned(child: OwnedNode): string {
  const trail: Relation[] = [];
  for (let level: AggregateNode = child; level.parent && level.relation; level = level.parent) {
    trail.unshift(level.relation);
    if (level.parent.model.inline?.some((path) => trail.every((step, index) => path[index] === step))) {
      return 'the option "inline" says so';
    }
  }
  const { named, keyed, cascades } = collectEvidence(child.relation.back);
  const signs = [
    named && `its name extends ${child.parent.model.name}`,
    keyed && "its key starts with the foreign key",
    cascades && "deletes cascade to it",
  ];
  return signs.filter(Boolean).join(", and ");
}

const objections = {
  guessed: "their reference to it is a guess",
  optional: "they can do without it",
  restricted: "onDelete is Restrict",
  self: "they are of the same model",
  referredTo: "other models refer to them",
};

function whyNotOwned(relation: Relation): string {
  const { named, keyed, cascades, objection } = collectEvidence(relation.back);
  if (relation.model.inline) return 'the option "inline" leaves them out';
  if (objection) return objections[objection];
  if (!named && !keyed && !cascades) return "nothing marks them as a part of it";
  const owned = [...guessOwnership([relation.target]).keys()];
  if (owned.length === 0) return "they cannot be created";
  return owned.includes(relation) ? "the form is full" : "another model has a stronger claim";
}
