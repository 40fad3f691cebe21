import { scopeDefaultsFor } from "../../database/query/scope.js";
import { type Draft, isOpaque, newDraft, typedInputs } from "../../merge/draft.js";
import { textOf } from "../../schema/inputs.js";
import type { AggregateNode } from "../../schema/model.js";
import type { UserContext } from "../http/user-context.js";
import { isRequired } from "../../schema/foreign-keys.js";

/**
 * Builds the draft of a create form. It is prefilled from the URL and the user's scope, and has a blank row in its
 * first collection and the minimum number of rows in the others.
 */
export function startingDraft({ actor, context }: UserContext, node: AggregateNode, query: URLSearchParams): Draft {
  const draft = newDraft(node, "");
  const scopeDefaults = scopeDefaultsFor(actor, node.model);
  for (const input of typedInputs(node).filter((each) => !isOpaque(each))) {
    const { name, fields } = input;
    const given = query.get(`${name}.is`) ?? (fields[0] === node.model.title[0] ? query.get("title") : null);
    const text = fields.every((field) => Object.hasOwn(scopeDefaults, field.name))
      ? textOf(input, scopeDefaults)
      : given;
    if (text !== null) draft.texts.set(name, text);
  }

  const children = node.children.filter(({ model }) => context.may("create", model));
  const first = children.find(({ relation }) => relation.isList && relation.maxRows !== 0);
  for (const child of children) {
    const { relation } = child;
    const length = Math.max(relation.minRows ?? 0, child === first || isRequired(child) ? 1 : 0);
    draft.children.set(
      relation.name,
      Array.from({ length }, (_, index) => newDraft(child, `new${index + 1}`)),
    );
  }
  return draft;
}
