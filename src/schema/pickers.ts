import type { Values } from "../column-types/value.js";
import { parseInput, textOf } from "./inputs.js";
import type { AggregateNode, Field, Input, Link, Model, Relation } from "./model.js";
import { hasNull, keyOf, rename, valuesOfKey } from "./row-key.js";

/** A common interface to references and links, both of which pick rows of another table. */
export interface Picker {
  readonly name: string;
  readonly relation: Relation;
  readonly target: Model;
  /** The target's fields that a picked text stands for. */
  readonly by: readonly Field[];
  /** The text that identifies a target row. Empty for a row that cannot be referred to. */
  textFor(target: Values): string;
  valuesFor(text: string): Values | undefined;
}

function referencePicker(input: Input, relation: Relation): Picker {
  const { target, fields, references } = relation;
  return {
    name: input.name,
    relation,
    target,
    by: references,
    textFor: (row) => textOf(input, rename(references, fields, row)),
    valuesFor(text) {
      const result = parseInput(input, text, text);
      return result.kind === "values" && !hasNull(fields, result.values)
        ? rename(fields, references, result.values)
        : undefined;
    },
  };
}

function linkPicker({ name, relation, target }: Link): Picker {
  const by = target.key;
  return { name, relation, target, by, textFor: (row) => keyOf(by, row), valuesFor: (text) => valuesOfKey(by, text) };
}

export function pickersOf(node: AggregateNode): Picker[] {
  const references = node.inputs.flatMap((input) => (input.reference ? [referencePicker(input, input.reference)] : []));
  return [...references, ...node.links.map(linkPicker)];
}
