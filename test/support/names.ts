import { inspectDatabase } from "../../src/cli/site/survey.js";
import { parseTarget } from "../../src/database/connections/target.js";
import { buildSchema } from "../../src/options/build-schema.js";

/** Every name that introspection gives and that a route, an option or the history can hold, a line for each. */
export async function listIntrospectedNames(address: string): Promise<string[]> {
  const { source, facts } = await inspectDatabase(parseTarget(address), {});
  const models = [...buildSchema(source, {}, facts).aggregates.values()].map(({ model }) => model);
  const list = (members) => members.map(({ name }) => name).join();
  return models
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap(({ name, table, key, keyName, fields, relations }) => [
      `${name} = ${table}${key.length > 0 ? `, by ${keyName} (${list(key)})` : ""}`,
      ...fields.map((field) => {
        const { members = [], stored } = field.type.item ?? field.type;
        return [`${name}.${field.name} = ${field.column}`, ...members.map((each, at) => `${each}: ${stored[at]}`)].join(
          ", ",
        );
      }),
      ...relations.map(
        (each) => `${name}.${each.name} -> ${each.target.name}${each.isList ? "[]" : ""} (${list(each.fields)})`,
      ),
    ]);
}
