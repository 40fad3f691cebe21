import { type Field, type Model, type Relation, holdsKey } from "./model.js";
import type { ModelOptions } from "./options.js";
import { SetupError, suggest } from "./setup-error.js";

/** A model's options, with every name resolved. */
export interface CheckedOptions {
  readonly inline?: readonly (readonly Relation[])[];
  readonly position?: Field;
  readonly version?: Field;
  readonly strict: boolean;
}

const modelOptionNames: readonly (keyof ModelOptions)[] = ["inline", "position", "strict", "version"];

/** `config` comes from a file that may never have been compiled, so nothing about it is assumed. */
export function checkOptions(config: unknown, models: ReadonlyMap<string, Model>): Map<Model, CheckedOptions> {
  const top = objectAt("The configuration", config, ["models"], "option");
  const byName = objectAt("models", top.models ?? {}, [...models.keys()], "model");
  const checked = new Map<Model, CheckedOptions>();
  for (const model of models.values()) {
    if (!Object.hasOwn(byName, model.name)) continue;
    const place = `models.${model.name}`;
    const {
      inline,
      position,
      version,
      strict = false,
    } = objectAt(place, byName[model.name], modelOptionNames, "option");
    if (typeof strict !== "boolean") throw new SetupError(`${place}.strict must be true or false.`);
    checked.set(model, {
      inline: inline === undefined ? undefined : inlinePaths(`${place}.inline`, inline, model),
      position: integerField(`${place}.position`, position, model),
      version: integerField(`${place}.version`, version, model),
      strict,
    });
  }
  return checked;
}

function objectAt(place: string, value: unknown, known: readonly string[], noun: string): Record<string, unknown> {
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    throw new SetupError(`${place} must be an object.`);
  }
  const unknown = Object.keys(value).find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw new SetupError(`${place} names "${unknown}", but there is no such ${noun}.${suggest(unknown, known)}`);
  }
  return value as Record<string, unknown>;
}

function inlinePaths(place: string, value: unknown, model: Model): Relation[][] {
  if (!Array.isArray(value) || !value.every((path) => typeof path === "string")) {
    throw new SetupError(`${place} must be a list of relation names, such as ["lines"].`);
  }
  return value.map((path) => {
    const steps: Relation[] = [];
    for (const name of path.split(".")) steps.push(ownable(place, name, steps.at(-1)?.target ?? model, steps.at(-1)));
    return steps;
  });
}

function ownable(place: string, name: string, model: Model, previous: Relation | undefined): Relation {
  const relation = model.relations.find((each) => each.name === name);
  const named = `${place} names "${name}"`;
  if (!relation) {
    const known = model.relations.map((each) => each.name);
    throw new SetupError(`${named}, but ${model.name} has no such relation.${suggest(name, known)}`);
  }
  if (relation.back.isList) {
    throw new SetupError(
      `${named}, but many ${model.name} rows can share one ${relation.target.name}, so it is picked and cannot be owned.`,
    );
  }
  if (relation === previous?.back) throw new SetupError(`${named}, which leads back to the row that owns it.`);
  if (relation.target.readOnly) throw new SetupError(`${named}, but ${relation.target.name} is read-only.`);
  return relation;
}

function integerField(place: string, name: unknown, model: Model): Field | undefined {
  if (name === undefined) return undefined;
  if (typeof name !== "string") throw new SetupError(`${place} must be the name of a field.`);
  const field = model.fields.find((each) => each.name === name);
  if (!field) {
    const known = model.fields.filter((each) => each.type.kind === "integer").map((each) => each.name);
    throw new SetupError(`${place} names "${name}", but ${model.name} has no such field.${suggest(name, known)}`);
  }
  if (field.type.kind !== "integer") throw new SetupError(`${place} names "${name}", which is not an Int or a BigInt.`);
  if (
    field.default?.kind === "identity" ||
    model.relations.filter(holdsKey).some((each) => each.fields.includes(field))
  ) {
    throw new SetupError(`${place} names "${name}", which identifies a row. Name a plain number field.`);
  }
  return field;
}
