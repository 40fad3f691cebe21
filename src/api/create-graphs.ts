import { loggable } from "../web/http/loggable.js";
import { Setting } from "../options/setting.js";
import { createLog } from "./setup/log.js";
import { GraphService } from "./graphs/graph-service.js";
import { readHost, siteOptionNames } from "./host.js";
import { GraphCache } from "../database/catalog/graph-cache.js";

export async function openGraphs(rawOptions: object): Promise<object> {
  const options = new Setting("", rawOptions);
  const host = await readHost(options, siteOptionNames, "programs");
  const { connection, catalog, schema, readOnlyReason, notes } = host;
  // Import the store only when a history is wanted, because it loads a Prisma client of its own.
  const store = options.at("state").isSet
    ? (await (await import("./host-site.js")).openHostStore(options, host)).store
    : undefined;
  for (const note of [...notes, ...(store?.note ? [store.note] : [])]) console.warn(`Regraft: ${note}`);
  const log = createLog();
  const graphs = new GraphCache(
    catalog,
    [...schema.aggregates.values()].map(({ model }) => model),
  );
  const onError = (error: unknown): void =>
    log.error({ error: loggable(error) }, "A hook or the history failed after its save");
  const service = new GraphService({ ...connection, graphs }, schema, readOnlyReason, onError, store?.history);
  return { load: service.load, save: service.save, delete: service.delete, close: async () => store?.close() };
}
