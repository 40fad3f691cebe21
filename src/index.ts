// Each entrance is loaded when it is called, so that a configuration file does not wait for Express and Prisma.
import type { Graphs } from "./library/graphs/types.js";
import type { GraphsOptions, Regraft, RegraftOptions } from "./library/options.js";
import { oldNodeAdvice } from "./wiring/old-node.js";

export { ConflictError, NotFoundError, UnavailableError, ValidationError } from "./saving/plain/errors.js";
export type { EditedGraph, Graph, Graphs } from "./library/graphs/types.js";
export type { Change, RuleContext } from "./schema/options/hook-types.js";
export { english as englishTexts } from "./view-models/text/english.js";
export { type RegraftConfig, defineConfig } from "./schema/options/types.js";

/** The admin screens, to mount in an Express application: `app.use("/admin", await regraft({ prisma }))`. */
export async function regraft<Client extends object>(options: RegraftOptions<Client>): Promise<Regraft> {
  refuseOldNode();
  return (await import("./library/mount.js")).mount(options);
}

/** Loads and saves whole aggregates, for controllers of your own. */
export async function createGraphs<Client extends object>(options: GraphsOptions<Client>): Promise<Graphs<Client>> {
  refuseOldNode();
  // The service learns the models at run time, and the types take them from the client.
  return (await (await import("./library/create-graphs.js")).openGraphs(options)) as unknown as Graphs<Client>;
}

function refuseOldNode(): void {
  const advice = oldNodeAdvice();
  if (advice) throw new Error(advice);
}
