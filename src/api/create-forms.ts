import { Router } from "express";
import { Setting } from "../options/setting.js";
import { createAssetRouter } from "../web/assets.js";
import { FormDefinition } from "./forms/definition.js";
import { FormService } from "./forms/form-service.js";
import { createHandler } from "./handler.js";
import { openHostSite } from "./host-site.js";

export function openForms(options: object): Promise<object> {
  return openHostSite(new Setting("", options), undefined, (site) => ({
    define(model: string, definition: unknown): Pick<FormService, "open" | "submit"> {
      const { open, submit } = new FormService(site, new FormDefinition(site.schema, model, definition));
      return { open, submit };
    },
    // In a server that does not mount middleware, whatever comes before these folders is the mount path.
    assets: createHandler(Router().use(/^.*?(?=\/(?:styles|scripts)\/[^/]*$)/, createAssetRouter(site.theme))),
    close: () => site.store.close(),
  }));
}
