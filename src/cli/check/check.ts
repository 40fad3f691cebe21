import { findDrift, isSerious } from "../../database/catalog/drift.js";
import { Statistics } from "../../database/catalog/statistics.js";
import { withRawConnection } from "../../database/connections/connect.js";
import { parseTarget } from "../../database/connections/target.js";
import { dialects } from "../../database/dialects/dialects.js";
import { Templates } from "../../web/site/templates.js";
import { buildTheme } from "../../web/site/theme.js";
import { buildSchema } from "../../options/build-schema.js";
import { SetupError } from "../../util/setup-error.js";
import { storeModels } from "../../state/models.js";
import { driftText } from "../../web/view-models/shared/drift.js";
import { translate, textNotes } from "../../web/i18n/translate.js";
import { type ChosenSchema, type SchemaPaths, omissionsHeading, readSchema } from "../site/choose-schema.js";
import { loadConfig } from "../site/load-config.js";
import { type DatabaseInspection, inspectDatabase } from "../site/inspect-database.js";
import { describeForm } from "./describe-form.js";
import { describeRoles, describeSecrets } from "./describe-rights.js";
import { suggestIndexes } from "./suggest-indexes.js";
import type { Paths } from "../arguments/flags.js";
import { describeBlanks, describeConventions } from "./describe-conventions.js";
import { checkTabs } from "../../web/helpers/list-tabs.js";
import { checkDashboard } from "../../web/helpers/view-address.js";

/**
 * Runs `regraft check`, which writes nothing to the database or the disk. `databaseWasNamed` is true when the database
 * was given on the command line.
 */
export async function check(
  paths: Paths & SchemaPaths,
  databaseWasNamed: boolean,
): Promise<{ text: string; passed: boolean }> {
  const {
    source,
    config,
    conventions,
    note,
    omissions = [],
    catalog,
    facts = { hidden: storeModels },
  } = await readSchemaAndDatabase(paths, databaseWasNamed);
  const schema = buildSchema(source, config, facts);
  // Load the views and the logo that the options name, so that a mistake in them fails the check.
  new Templates(translate, schema);
  buildTheme(schema.appearance);
  checkTabs(schema);
  checkDashboard(schema);
  const nodes = [...schema.aggregates.values()];
  const drift = catalog
    ? findDrift(
        nodes.map(({ model }) => model),
        catalog,
      )
    : [];
  const section = (heading: string, lines: readonly string[]): string[] =>
    lines.length > 0 ? [[heading, ...lines.map((line) => `  ${line}`)].join("\n")] : [];
  const driftLines = (serious: boolean): string[] =>
    drift.filter((each) => isSerious(each) === serious).map((each) => driftText(translate, each));
  const verdict = !catalog
    ? "No database was compared with the schema."
    : drift.length === 0
      ? "The database matches the schema."
      : "";
  const sections = [
    ...nodes.map((node) => describeForm(node).join("\n")),
    ...section("Write-only, as secrets:", describeSecrets(schema)),
    ...describeRoles(schema),
    ...section(
      'Conventions, which the option "conventions" corrects or turns off:',
      catalog && conventions ? describeConventions(schema, catalog, conventions) : [],
    ),
    ...section(
      'May be left blank although NOT NULL, which the option "required" overrides:',
      describeBlanks(schema, catalog),
    ),
    ...section("Left out, because the schema ignores them:", source.ignored),
    ...section(omissionsHeading, omissions),
    ...section("Texts:", textNotes(schema.appearance)),
    ...section(
      "Indexes that large tables lack. Each slows writes a little, so add those that your users need:",
      catalog ? suggestIndexes(nodes, new Statistics(catalog), dialects[source.provider]) : [],
    ),
    ...section("Other drift:", driftLines(false)),
    ...section("Drift that will make pages or saves fail:", driftLines(true)),
    [note, `${nodes.length} model${nodes.length === 1 ? "" : "s"}. The options are valid. ${verdict}`.trim()]
      .filter(Boolean)
      .join("\n"),
  ];
  return { text: sections.join("\n\n"), passed: !drift.some(isSerious) };
}

/** Falls back to the schema alone when the project's default database is unreachable, as it is during a build. */
async function readSchemaAndDatabase(
  { database, schema, found, config }: Paths & SchemaPaths,
  databaseWasNamed: boolean,
): Promise<ChosenSchema & Partial<DatabaseInspection>> {
  const load = (folder?: string): Promise<unknown> => loadConfig(config, folder, false);
  const withConfig = async (chosen: ChosenSchema): Promise<ChosenSchema & { config: unknown }> => ({
    ...chosen,
    config: await load(chosen.folder),
  });
  const path = schema ?? found;
  const unreachable = database && !databaseWasNamed && path !== undefined ? await whyUnreachable(database) : undefined;
  if (path !== undefined && unreachable) return withConfig({ ...readSchema(path), note: unreachable });
  if (database) {
    return inspectDatabase(parseTarget(database), databaseWasNamed ? { schema, found } : { schema: path }, load);
  }
  if (path === undefined) {
    throw new SetupError("There is nothing to check here. Name a database, or a schema with --schema.");
  }
  return withConfig(readSchema(path));
}

async function whyUnreachable(database: string): Promise<string | undefined> {
  try {
    await withRawConnection(parseTarget(database), (query) => query("SELECT 1"));
    return undefined;
  } catch (error) {
    if (error instanceof SetupError) return error.message;
    throw error;
  }
}
