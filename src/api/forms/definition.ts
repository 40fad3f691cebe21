// A form's definition narrows the user's role, so that what it does not list is hidden as a role's hidden fields are.
import type { Actor } from "../../access/actor.js";
import { Setting } from "../../options/setting.js";
import type { Mutable } from "../../schema/build/relations.js";
import { type AggregateNode, type Field, type Member, type Model, nodesOf } from "../../schema/model.js";
import { type Grant, type Role, type SignedInUser, grantOf } from "../../schema/roles.js";
import type { Schema } from "../../schema/schema.js";
import { SetupError, suggest } from "../../util/setup-error.js";
import { holdsForeignKey } from "../../schema/foreign-keys.js";

/** What a definition lists at one level of the aggregate. */
interface Listing {
  readonly node: AggregateNode;
  /** The names of the listed fields and relations, in their order. A reference is there with its foreign key. */
  readonly names: readonly string[];
  readonly children: readonly Listing[];
}

export interface NarrowedForm {
  readonly role: Role;
  readonly schema: Schema;
  readonly node: AggregateNode;
}

export class FormDefinition {
  readonly model: Model;
  private readonly listing: Listing;
  private readonly scope?: (user: SignedInUser) => unknown;
  private readonly byRole = new Map<Role, NarrowedForm>();

  constructor(
    private readonly schema: Schema,
    name: string,
    options: unknown,
  ) {
    const node = schema.aggregates.get(name);
    if (!node) {
      throw new SetupError(`There is no model "${name}".${suggest(String(name), [...schema.aggregates.keys()])}`);
    }
    if (node.model.readOnly) throw new SetupError(`${name} is read-only, so it can have no form.`);
    const setting = new Setting(`forms.define("${name}")`, options);
    setting.names(["fields", "scope"]);
    this.model = node.model;
    this.listing = readListing(node, setting.at("fields"));
    this.scope = setting.at("scope").callable("function, such as (user) => ({ customerId: Number(user.id) })");
  }

  /** The form as a user with this role gets it. */
  narrow({ role: given }: Actor): NarrowedForm {
    if (!this.byRole.has(given)) {
      const role = { ...given, grants: new Map([...given.grants, ...this.narrowGrants(given)]) };
      const schema = this.schema.seenBy(role);
      const node = schema.aggregates.get(this.model.name)!;
      pruneNode(node, this.listing);
      this.byRole.set(given, { role, schema, node });
    }
    return this.byRole.get(given)!;
  }

  private narrowGrants(role: Role): [string, Grant][] {
    const levels = flatten(this.listing);
    return [...new Set(levels.map(({ node }) => node.model))].map((model) => {
      const shown = levels.filter(({ node }) => node.model === model).flatMap(listNeededNames);
      const unlisted = [...model.fields, ...model.relations, ...model.computed]
        .map(({ name }) => name)
        .filter((name) => !shown.includes(name));
      const grant = grantOf(role, model);
      const scope = model === this.model ? combineScopes(grant.scope, this.scope) : grant.scope;
      return [model.name, { ...grant, scope, hidden: new Set([...grant.hidden, ...unlisted]) }];
    });
  }
}

function readListing(node: AggregateNode, setting: Setting): Listing {
  const [names, children]: [string[], Listing[]] = [[], []];
  const { model } = node;
  for (const item of setting.items('fields, such as ["name", { lines: ["quantity"] }]')) {
    const isNested = typeof item.value === "object" && item.value !== null;
    for (const name of isNested ? item.names() : [item.value]) {
      const member = item.pick<Member>(model, "field", [...model.fields, ...model.relations, ...model.computed], name);
      const child = node.children.find(({ relation }) => relation === member);
      if (child && !isNested) {
        item.fail(`names "${member.name}", whose rows have fields of their own. Write { ${member.name}: [ … ] }.`);
      }
      if (!child && isNested) {
        item.fail(`names "${member.name}", which ${model.name} does not own here. Add it to the option inline.`);
      }
      if (names.includes(member.name)) item.fail(`names "${member.name}" twice.`);
      if (child) children.push(readListing(child, item.at(member.name)));
      names.push(...(child ? [member.name] : listMemberNames(node, member, item)));
    }
  }
  if (names.length === 0) setting.fail("must name at least one field.");
  const listing = { node, names, children };
  assertKeyIsListed(listing, setting);
  if (node.parent) assertNoHookIsSkipped(listing, setting);
  return listing;
}

/** A key is in the control names and the signed base, so one that is data in its own right cannot be kept back. */
function assertKeyIsListed(listing: Listing, setting: Setting): void {
  const { model, inputs, position } = listing.node;
  const needed = listNeededNames(listing);
  const isTyped = (field: Field): boolean =>
    !field.default && field !== position && inputs.some(({ fields }) => fields.includes(field));
  const unlisted = model.key.find((field) => isTyped(field) && !needed.includes(field.name));
  if (unlisted) {
    setting.fail(
      `must name "${unlisted.name}", because a form cannot hide the key of ${model.name}. The option readOnly keeps it from being changed.`,
    );
  }
}

/** When a user removes a row, the database's cascade takes what the form lacks, and runs no hooks. */
function assertNoHookIsSkipped({ node, children }: Listing, setting: Setting): void {
  const hasHooks = ({ model }: AggregateNode): boolean => Object.values(model.hooks).some(Boolean);
  const skipped = node.children.find(
    (child) => !children.some((each) => each.node === child) && nodesOf(child).some(hasHooks),
  );
  if (skipped) {
    setting.fail(
      `must name "${skipped.relation.name}", because removing a ${node.model.name} would delete those rows without their hooks.`,
    );
  }
}

function listMemberNames({ inputs, fixed, links, model }: AggregateNode, member: Member, setting: Setting): string[] {
  const input = inputs.find(
    ({ reference, fields }) => reference === member || (fields.length === 1 && fields[0] === member),
  );
  if (input) return [...(input.reference ? [input.reference] : []), ...input.fields].map(({ name }) => name);
  if (
    [...fixed, ...model.computed].some((field) => field === member) ||
    links.some(({ relation }) => relation === member)
  ) {
    return [member.name];
  }
  return setting.fail(`names "${member.name}", which is hidden, or is no field, reference or link of this form.`);
}

/** The listed names, and those that tie a row to its owner and its siblings. */
function listNeededNames({ node: { relation, position }, names, children }: Listing): string[] {
  const ties = [
    ...(relation ? [relation.back] : []),
    ...children.map(({ node }) => node.relation!).filter(holdsForeignKey),
  ];
  return [
    ...names,
    ...[...ties, ...ties.flatMap(({ fields }) => fields), ...(position ? [position] : [])].map(({ name }) => name),
  ];
}

function flatten(listing: Listing): Listing[] {
  return [listing, ...listing.children.flatMap(flatten)];
}

function combineScopes(first: Grant["scope"], second: Grant["scope"]): Grant["scope"] {
  return first && second ? (user) => ({ AND: [first(user), second(user)] }) : (first ?? second);
}

/** A role hides a field on all levels or none, so this removes what only another level of the same model lists. */
function pruneNode(node: Mutable<AggregateNode>, { names, children }: Listing): void {
  const model: Mutable<Model> = node.model;
  const isListed = ({ name }: { readonly name: string }): boolean =>
    names.includes(name) || name === node.position?.name;
  const dropped = [
    ...node.inputs.filter((input) => !isListed(input)).flatMap(({ fields }) => fields),
    ...node.fixed.filter((field) => !isListed(field)),
  ];
  node.hidden = [...node.hidden, ...dropped];
  node.inputs = node.inputs.filter(isListed);
  node.fixed = node.fixed.filter(isListed);
  node.links = node.links.filter(isListed);
  node.children = children.flatMap((listing) => {
    const child = node.children.find(({ path }) => path === listing.node.path);
    if (child) pruneNode(child, listing);
    return child ?? [];
  });
  model.groups = [];
  model.order = names.flatMap((name) => [...model.fields, ...model.relations].filter((member) => member.name === name));
}
