import { loggable } from "../web/http/loggable.js";
import { Setting } from "../options/setting.js";
import { createLog } from "./setup/log.js";
import { GraphService } from "./graphs/graph-service.js";
import { readHost } from "./host.js";
import { GraphCache } from "../database/catalog/graph-cache.js";

export async function openGraphs(options: object): Promise<Pick<GraphService, "load" | "save">> {
  // Accept the admin site's options too, so that one options object can configure both the site and the graph API.
  const { connection, catalog, schema, readOnlyReason, notes } = await readHost(
    new Setting("", options),
    ["state", "adoptState", "authenticate", "signInUrl"],
    "programs",
  );
  for (const note of notes) console.warn(`Regraft: ${note}`);
  const log = createLog();
  const graphs = new GraphCache(
    catalog,
    [...schema.aggregates.values()].map(({ model }) => model),
  );
  const { load, save } = new GraphService({ ...connection, graphs }, schema, readOnlyReason, (error) =>
    log.error({ error: loggable(error) }, "A hook failed after its save"),
  );
  return { load, save };
}
