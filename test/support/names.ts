import { inspectDatabase } from "../../src/cli/site/inspect-database.js";
import { parseTarget } from "../../src/database/connections/target.js";
import { buildSchema } from "../../src/options/build-schema.js";

/**
 * Lists the introspected names that routes, options and the history depend on: a line per model, field and relation.
 */
export async function listIntrospectedNames(address: string): Promise<string[]> {
  const { source, facts } = await inspectDatabase(parseTarget(address), {});
  const models = [...buildSchema(source, {}, facts).aggregates.values()].map(({ model }) => model);
  const list = (members) => members.map(({ name }) => name).join();
  return models
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap(({ name, table, key, keyName, fields, relations }) => [
      `${name} = ${table}${key.length > 0 ? `, by ${keyName} (${list(key)})` : ""}`,
      ...fields.map((field) => {
        const { members = [] } = field.type.item ?? field.type;
        const stored = [...members].map(([member, text]) => `${member}: ${text}`);
        return [`${name}.${field.name} = ${field.column}`, ...stored].join(", ");
      }),
      ...relations.map(
        (each) => `${name}.${each.name} -> ${each.target.name}${each.isList ? "[]" : ""} (${list(each.fields)})`,
      ),
    ]);
}
