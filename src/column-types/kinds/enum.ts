import { parsed, problem, showPlain } from "../codec.js";
import { type ColumnKind, type ColumnType, defineType } from "../column-type.js";

export const enumKind: ColumnKind = ({ members }) => members && enumType(members);

/** A value is the member's name in the Prisma schema. `members` gives the database's text for each. */
function enumType(members: ReadonlyMap<string, string>): ColumnType {
  return defineType({
    name: "enum",
    members,
    codec: { show: showPlain, parse: (text) => (members.has(text) ? parsed(text) : problem("notChoice")) },
    guessSpareValues: () => [...members.keys()],
    control: "select",
    widgets: ["radios"],
    filter: "choice",
    cellStyle: "choice",
    toParameter: (value) => (typeof value === "string" ? (members.get(value) ?? value) : value),
    readDatabaseText: (text) => [...members].find(([, stored]) => stored === text)?.[0] ?? text,
    fitsColumn: (type, provider) => type === (provider === "sqlite" ? "String" : "enum"),
  });
}
