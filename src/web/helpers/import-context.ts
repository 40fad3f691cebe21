import type { Actor } from "../../access/actor.js";
import type { AggregateNode } from "../../schema/model.js";
import type { ImportContext } from "../../transfer/import/preview.js";
import type { Progress } from "../../util/progress.js";
import type { Site } from "../site/site.js";

export function buildImportContext(
  { repository, saver, signer, schema }: Site,
  node: AggregateNode,
  actor: Actor,
  progress: Progress,
): ImportContext {
  return { repository, saver, node, actor, digest: signer.digest, locale: schema.appearance.locale, progress };
}
