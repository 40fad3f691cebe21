import type { DashboardFigure } from "../schema/appearance.js";
import type { Model } from "../schema/model.js";
import { readRoleNames } from "./actions.js";
import type { Setting } from "./setting.js";
import { holdsForeignKey } from "../schema/foreign-keys.js";

const choices = { per: ["day", "week", "month", "year"], chart: ["bar", "line"] };

export function readDashboard(root: Setting, models: ReadonlyMap<string, Model>): DashboardFigure[] | undefined {
  const setting = root.at("dashboard");
  const figures = setting
    .items('figures, such as [{ label: "Orders", model: "Order" }]')
    .map((own): DashboardFigure => {
      own.names(["label", "model", "filter", "by", "per", "sum", "avg", "chart", "roles"]);
      if (!own.at("model").isSet) own.fail('needs "model".');
      const model = models.get(own.at("model").oneOf([...models.keys()], "model"))!;
      if (own.at("sum").isSet && own.at("avg").isSet) own.fail('takes "sum" or "avg", but not both.');
      const summary = Object.entries({
        by: readGrouping(model, own.at("by")),
        per: readChoice(own.at("per"), choices.per),
        sum: own.at("sum").field(model)?.name,
        avg: own.at("avg").field(model)?.name,
        chart: readChoice(own.at("chart"), choices.chart),
      }).filter((pair): pair is [string, string] => pair[1] !== undefined);
      return {
        label: own.at("label").text() ?? own.fail('needs "label".'),
        model: model.name,
        page: summary.length > 0 ? "summary" : "list",
        query: new URLSearchParams([...new URLSearchParams(own.at("filter").text()), ...summary]).toString(),
        roles: readRoleNames(own.at("roles"), root.at("roles").names()),
      };
    });
  return setting.isSet ? figures : undefined;
}

/** An address names a reference of one column by that column. */
function readGrouping(model: Model, setting: Setting): string | undefined {
  if (!setting.isSet) return undefined;
  const member = setting.pick(model, "field", [...model.fields, ...model.relations.filter(holdsForeignKey)]);
  return "target" in member && member.fields.length === 1 ? member.fields[0]!.name : member.name;
}

function readChoice(setting: Setting, known: readonly string[]): string | undefined {
  const text = setting.text();
  return text === undefined || known.includes(text) ? text : setting.fail(`must be one of ${known.join(", ")}.`);
}
