// Builds the middleware that serves the admin site inside a host application.
import { Setting } from "../options/setting.js";
import { createRouter } from "../web/router.js";
import type { HostLogin } from "../web/site/site.js";
import { createHandler, readBasePath } from "./handler.js";
import { openHostSite } from "./host-site.js";
import type { Regraft } from "./options.js";
import { prepareSignIn } from "./setup/first-sign-in.js";
import { startPruning } from "./setup/pruning.js";

export function mount(rawOptions: object): Promise<Regraft> {
  const options = new Setting("", rawOptions);
  const [hostLogin, basePath] = [readHostLogin(options), readBasePath(options.at("basePath"))];
  return openHostSite(options, hostLogin, async (site) => {
    const handler = createHandler(createRouter(site), basePath);
    const welcome = hostLogin ? undefined : await prepareSignIn(site, process.env.REGRAFT_ADMIN_PASSWORD);
    if (welcome) console.warn(`Regraft: ${welcome(basePath ?? "(where it is mounted)")}`);
    const stopPruning = startPruning(site);
    return Object.assign(handler, { close: () => stopPruning().then(() => site.store.close()) });
  });
}

function readHostLogin(options: Setting): HostLogin | undefined {
  const authenticate = options
    .at("authenticate")
    .callable<HostLogin["authenticate"]>("function, such as (request) => request.user");
  const url = options.at("signInUrl");
  if (!authenticate) return url.isSet ? url.fail("is only for use with authenticate.") : undefined;
  for (const own of ["oidc", "secondFactor"].map((name) => options.at(name))) {
    if (own.value) own.fail("is for Regraft's own sign-in. With authenticate, your application signs people in.");
  }
  const { value } = url;
  return { authenticate, signInUrl: typeof value === "string" ? () => value : url.callable("text or a function") };
}
