import { formats } from "../column-types/formats.js";
import { type ConventionSettings, type Correction, fills, guessKinds } from "../schema/conventions.js";
import { Setting } from "./setting.js";

/** Reads the option `conventions`. Its names are checked later, against the catalog. */
export function readConventions(config: unknown): ConventionSettings {
  const setting = new Setting("", config).at("conventions");
  if (setting.value === false) return { off: guessKinds, columns: new Map(), joinTables: new Map() };
  setting.names(["off", "columns", "joinTables"]);
  const [columns, joinTables] = [setting.at("columns"), setting.at("joinTables")];
  return {
    off: setting
      .at("off")
      .items('kinds of guess, such as ["references"]')
      .map((item) => item.oneOf(guessKinds, "convention")),
    columns: new Map(columns.names().map((name) => [name, readCorrection(columns.at(name))])),
    joinTables: new Map(joinTables.names().map((name) => [name, joinTables.at(name).flag() ?? false])),
  };
}

function readCorrection(setting: Setting): Correction {
  if (setting.value === false) return false;
  if (typeof setting.value !== "object") return setting.oneOf([...fills, ...formats], "convention");
  setting.names(["references"]);
  return {
    references: setting.at("references").text() ?? setting.fail('must name a table, as in { references: "users" }.'),
  };
}
