import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import express, { Router } from "express";
import { serveScripts } from "./middleware/scripts.js";
import type { Theme } from "./site/theme.js";

const folder = fileURLToPath(new URL("../../public", import.meta.url));

/** The packages that the HTML editor loads in the browser. Each is served as its ES module. */
const libraries = { squire: "squire-rte", purify: "dompurify" };

/** Serves the styles, scripts and logo, which need no sign-in. */
export function createAssetRouter({ css, logo }: Theme): Router {
  const router = Router({ caseSensitive: true });
  if (css) router.get("/theme.css", (_request, response) => void response.type("css").send(css));
  if (logo) {
    const headers = {
      "Content-Type": logo.type,
      "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; sandbox",
    };
    router.get("/logo", (_request, response) => void response.set(headers).send(logo.bytes));
  }
  let formStyles: string | undefined;
  router.get("/styles/embedded.css", (_request, response) => {
    response
      .set("Cache-Control", "public, max-age=3600")
      .type("css")
      .send((formStyles ??= buildEmbeddedStyles(css)));
  });
  for (const [name, specifier] of Object.entries(libraries)) {
    router.get(`/scripts/${name}.js`, (_request, response) => {
      const file = createRequire(import.meta.url)
        .resolve(specifier)
        .replace(/\.cjs\.js$/, ".es.mjs");
      response.set("Cache-Control", "public, max-age=3600").type("js").send(readFileSync(file));
    });
  }
  router.get("/scripts/:name", serveScripts(`${folder}/scripts`));
  return router.use(express.static(folder, { index: false, redirect: false, fallthrough: false }));
}

/** A form's styles for a host's own page. They are nested, so that they apply to nothing else, and always light. */
function buildEmbeddedStyles(theme = ""): string {
  const sheets = ["base", "surfaces", "records", "form", "widgets", "rows", "conflicts", "host-form"].map((name) =>
    readFileSync(`${folder}/styles/${name}.css`, "utf8"),
  );
  const nested = [...sheets, theme]
    .join("\n")
    .replaceAll("(prefers-color-scheme: dark)", "not all")
    .replace(/:root|^body\b/gm, "&");
  return `.regraft-form {\n${nested}}\n`;
}
