import { type Actor, system } from "../../access/actor.js";
import type { Site } from "../../web/site/site.js";
import type { AggregateNode } from "../../schema/model.js";
import { SetupError, suggest } from "../../util/setup-error.js";
import { FileError } from "../../transfer/file-error.js";
import { normalizeHeading } from "../../transfer/headings.js";
import { problemText, translate } from "../../web/i18n/translate.js";
import { createLog } from "../../api/setup/log.js";
import { type SiteOptions, openSite } from "../site/open-site.js";
import type { TransferOptions } from "../arguments/transfer.js";
import { escapeControlCharacters } from "./terminal-text.js";

export interface OpenModel {
  readonly site: Site;
  readonly node: AggregateNode;
  readonly actor: Actor;
}

/**
 * Opens the site and runs `work` on one model with full rights, since whoever runs the command already has the
 * database's password.
 */
export async function withModel(
  options: TransferOptions & SiteOptions,
  work: (open: OpenModel) => Promise<void>,
): Promise<void> {
  const opened = await openSite(options, createLog());
  try {
    const { site } = opened;
    const { aggregates } = site.schema;
    const looseMatches = [...aggregates.values()].filter(({ model }) =>
      [model.name, model.table].map(normalizeHeading).includes(normalizeHeading(options.model)),
    );
    const node = aggregates.get(options.model) ?? (looseMatches.length === 1 ? looseMatches[0] : undefined);
    if (!node) {
      throw new SetupError(`There is no model "${options.model}".${suggest(options.model, [...aggregates.keys()])}`);
    }
    await work({
      site,
      node,
      actor: { ...system, user: { ...system.user, name: "regraft import" }, readOnly: site.readOnly },
    });
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    const hint = error.problem.code.endsWith("Encoding") ? " Name an encoding with --encoding." : "";
    const samples = error.samples.map(({ encoding, text }) => `\n  --encoding ${encoding}: ${text}`).join("");
    throw new SetupError(escapeControlCharacters(problemText(translate, error.problem) + hint + samples), {
      cause: error,
    });
  } finally {
    await opened.close();
  }
}
