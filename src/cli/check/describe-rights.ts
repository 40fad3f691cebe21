import type { Model } from "../../schema/model.js";
import { type Role, actions, builtInRoles, grantOf } from "../../schema/roles.js";
import { looksSecret } from "../../schema/secrets.js";
import type { Schema } from "../../schema/schema.js";

export function describeSecrets({ aggregates }: Schema): string[] {
  return [...aggregates.values()].flatMap(({ model }) =>
    model.fields.flatMap((field) => {
      const place = `${model.name}.${field.name}`;
      if (!looksSecret(model, field)) return field.secret ? `${place}, because the option "secret" says so` : [];
      return field.secret ? `${place}, guessed from its name` : [];
    }),
  );
}

/** Describes each custom role, with its effective rights on each model. */
export function describeRoles({ roles, aggregates }: Schema): string[] {
  const models = [...aggregates.values()].map(({ model }) => model);
  return [...roles.values()]
    .filter((role) => !builtInRoles.includes(role))
    .map((role) => {
      const inaccessible = models.filter((model) => grantOf(role, model).can.size === 0);
      return [
        `The role ${role.name}${role.attributes.length > 0 ? ` (its users need ${role.attributes.join(", ")})` : ""}`,
        ...models.filter((model) => !inaccessible.includes(model)).map((model) => `  ${describeGrant(role, model)}`),
        ...(inaccessible.length > 0 ? [`  no rights: ${inaccessible.map(({ name }) => name).join(", ")}`] : []),
      ].join("\n");
    });
}

function describeGrant(role: Role, model: Model): string {
  const { can, scope, inherits, hidden, readOnly } = grantOf(role, model);
  const scopeModels = new Set(inherits.map((path) => path.at(-1)?.target.name));
  const scopes = [...(scope ? ["its own scope"] : []), ...[...scopeModels].map((name) => `the scope of ${name}`)];
  const parts = [
    actions.filter((action) => can.has(action)).join(", "),
    scopes.length > 0 ? `within ${scopes.join(" and ")}` : "all rows",
    hidden.size > 0 && `hidden: ${[...hidden].join(", ")}`,
    readOnly.size > 0 && `read-only: ${[...readOnly].join(", ")}`,
  ];
  return `${model.name}: ${parts.filter(Boolean).join("; ")}`;
}
