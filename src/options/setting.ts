import type { Field, Model, Relation } from "../schema/model.js";
import { SetupError, suggest } from "../util/setup-error.js";

/**
 * A value in the options, with its path for error messages. The options may come from a file that was never
 * type-checked, so every accessor validates.
 */
export class Setting {
  constructor(
    readonly place: string,
    readonly value: unknown,
  ) {}

  get isSet(): boolean {
    return this.value !== undefined;
  }

  fail(complaint: string): never {
    throw new SetupError(`${this.place || "The configuration"} ${complaint}`);
  }

  at(name: string): Setting {
    const holder = Object(this.value) as Record<string, unknown>;
    return new Setting(
      this.place ? `${this.place}.${name}` : name,
      Object.hasOwn(holder, name) ? holder[name] : undefined,
    );
  }

  /** Returns the keys of an object. Fails if `known` is given and a key is not in it. */
  names(known?: readonly string[], noun = "option"): string[] {
    const { value = {} } = this;
    if (typeof value !== "object" || value === null || Array.isArray(value)) this.fail("must be an object.");
    const names = Object.keys(value);
    const unknown = known && names.find((name) => !known.includes(name));
    if (unknown !== undefined) {
      this.fail(`names "${unknown}", but there is no such ${noun}.${suggest(unknown, known ?? [])}`);
    }
    return names;
  }

  items(example: string): Setting[] {
    const { value = [] } = this;
    if (!Array.isArray(value)) this.fail(`must be a list of ${example}.`);
    return value.map(
      (item: unknown, index) =>
        new Setting(typeof item === "string" ? this.place : `${this.place}[${index}]`, item ?? null),
    );
  }

  text(): string | undefined {
    if (this.value === undefined || typeof this.value === "string") return this.value;
    return this.fail("must be text.");
  }

  flag(): boolean | undefined {
    if (this.value === undefined || typeof this.value === "boolean") return this.value;
    return this.fail("must be true or false.");
  }

  count(): number | undefined {
    const { value } = this;
    if (value === undefined || (typeof value === "number" && Number.isInteger(value) && value >= 0)) return value;
    return this.fail("must be a whole number, 0 or more.");
  }

  callable<Kind>(noun = "function"): Kind | undefined {
    if (this.value === undefined || typeof this.value === "function") return this.value as Kind | undefined;
    return this.fail(`must be a ${noun}.`);
  }

  /** Returns the value if it is one of `known`, or fails with a suggestion. */
  oneOf<Name extends string>(known: readonly Name[], noun: string): Name {
    const name = this.text() ?? "";
    const found = known.find((each) => each === name);
    return found ?? this.fail(`names "${name}", but there is no such ${noun}.${suggest(name, known)}`);
  }

  /** Returns the item of `known` that the value names, or fails with a suggestion. */
  pick<Item extends { readonly name: string }>(
    model: Model,
    noun: string,
    known: readonly Item[],
    name = this.value,
  ): Item {
    if (typeof name !== "string") this.fail(`must be the name of a ${noun}.`);
    const found = known.find((each) => each.name === name);
    const names = known.map((each) => each.name);
    return found ?? this.fail(`names "${name}", but ${model.name} has no such ${noun}.${suggest(name, names)}`);
  }

  field(model: Model): Field | undefined {
    return this.isSet ? this.pick(model, "field", model.fields) : undefined;
  }

  /** Resolves a dotted path, such as "lines.product", to its relations. */
  path(model: Model): Relation[] {
    const steps: Relation[] = [];
    for (const name of this.text()?.split(".") ?? []) {
      const owner = steps.at(-1)?.target ?? model;
      steps.push(this.pick(owner, "relation", owner.relations, name));
    }
    return steps;
  }

  timeZone(): string | undefined {
    const timeZone = this.text();
    try {
      return (
        timeZone &&
        (new Intl.DateTimeFormat("en", { timeZone }).resolvedOptions().timeZone === "UTC" ? "UTC" : timeZone)
      );
    } catch {
      const known = Intl.supportedValuesOf("timeZone");
      const hint = suggest(timeZone ?? "", known);
      return this.fail(
        `names "${timeZone}", which is no time zone.${hint.endsWith("?") ? hint : ' Write one such as "Europe/Oslo".'}`,
      );
    }
  }
}
