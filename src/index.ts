// Each entrance is loaded when it is called, so that a configuration file does not wait for Express and Prisma.
import type { IncomingMessage } from "node:http";
import type { Forms } from "./api/forms/types.js";
import type { Graphs } from "./api/graphs/types.js";
import type { GraphsOptions, Regraft, RegraftOptions } from "./api/options.js";
import { oldNodeAdvice } from "./api/setup/old-node.js";

export { ConflictError, NotFoundError, UnavailableError, ValidationError } from "./save/graphs/errors.js";
export type { Form, Forms } from "./api/forms/types.js";
export type { EditedGraph, Graph, Graphs } from "./api/graphs/types.js";
export type { Change, RuleContext } from "./options/types/hooks.js";
export { english as englishTexts } from "./web/i18n/english.js";
export { type RegraftConfig, defineConfig } from "./options/types/config.js";

/** The admin screens, to mount in an Express application: `app.use("/admin", await regraft({ prisma }))`. */
export async function regraft<Client extends object, HostRequest extends IncomingMessage | Request = IncomingMessage>(
  options: RegraftOptions<Client, HostRequest>,
): Promise<Regraft> {
  refuseOldNode();
  return (await import("./api/mount.js")).mount(options);
}

/** The admin's forms, for pages of your own. */
export async function createForms<Client extends object>(options: GraphsOptions<Client>): Promise<Forms<Client>> {
  refuseOldNode();
  return (await (await import("./api/create-forms.js")).openForms(options)) as Forms<Client>;
}

/** Loads and saves whole aggregates, for controllers of your own. */
export async function createGraphs<Client extends object>(options: GraphsOptions<Client>): Promise<Graphs<Client>> {
  refuseOldNode();
  // The service learns the models at run time, and the types take them from the client.
  return (await (await import("./api/create-graphs.js")).openGraphs(options)) as unknown as Graphs<Client>;
}

function refuseOldNode(): void {
  const advice = oldNodeAdvice();
  if (advice) throw new Error(advice);
}
