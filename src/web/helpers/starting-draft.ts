import { scopeDefaultsFor } from "../../database/query/scope.js";
import { type Draft, isOpaque, newDraft, typedInputs } from "../../merge/draft.js";
import type { RequestContext } from "../http/request-context.js";
import { textOf } from "../../schema/inputs.js";
import { type AggregateNode, isRequired } from "../../schema/model.js";

/**
 * A new record starts with what the address and the user's scope say of it, with a blank row in its first collection,
 * and with as many as it must have in the others.
 */
export function startingDraft({ actor, context, query }: RequestContext, node: AggregateNode): Draft {
  const draft = newDraft(node, "");
  const stamps = scopeDefaultsFor(actor, node.model);
  for (const input of typedInputs(node).filter((each) => !isOpaque(each))) {
    const { name, fields } = input;
    const given = query.get(`${name}.is`) ?? (fields[0] === node.model.title[0] ? query.get("title") : null);
    const text = fields.every((field) => Object.hasOwn(stamps, field.name)) ? textOf(input, stamps) : given;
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
