// The styles, scripts and pictures that pages need, held in memory.
import { createHash } from "node:crypto";
import { readFileSync, readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { extname, join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Theme } from "./theme.js";

export interface Asset {
  /** A media type, or a file's extension. */
  readonly type: string;
  readonly bytes: Buffer;
}

export interface Assets {
  /** By path, without a leading slash. */
  readonly files: ReadonlyMap<string, Asset>;
  /** Changes whenever a file does, so that addresses which hold it can be cached for good. */
  readonly version: string;
}

const folder = fileURLToPath(new URL("../../../public", import.meta.url));

/** The packages that the HTML editor loads in the browser. Each is served as its ES module. */
const libraries = { squire: "squire-rte", purify: "dompurify" };

const loaded = new WeakMap<Theme, Assets>();

export function assetsOf(theme: Theme): Assets {
  const assets = loaded.get(theme) ?? loadAssets(theme);
  loaded.set(theme, assets);
  return assets;
}

function loadAssets({ css, logo }: Theme): Assets {
  const files = new Map<string, Asset>();
  const add = (path: string, content: string | Buffer): unknown =>
    files.set(path, { type: extname(path), bytes: Buffer.from(content) });
  for (const path of readdirSync(folder, { recursive: true, encoding: "utf8" }).filter(extname).sort()) {
    const text = readFileSync(join(folder, path), "utf8");
    // Comments and indentation are a third of the scripts.
    add(
      path.replaceAll("\\", "/"),
      path.endsWith(".js") ? text.replace(/\/\*\*.*?\*\/\s*|^ *\/\/[^\n]*\n|^ +/gms, "") : text,
    );
  }
  for (const [name, specifier] of Object.entries(libraries)) {
    const main = createRequire(import.meta.url).resolve(specifier);
    add(`scripts/${name}.js`, readFileSync(main.replace(/\.cjs\.js$/, ".es.mjs")));
  }
  add("styles/embedded.css", buildEmbeddedStyles(files, css));
  if (css) add("theme.css", css);
  if (logo) files.set("logo", logo);

  const hash = createHash("sha256");
  for (const [path, { bytes }] of files) hash.update(path).update(bytes);
  return { files, version: hash.digest("hex").slice(0, 12) };
}

/** A form's styles for a host's own page. They are nested, so that they apply to nothing else, and always light. */
function buildEmbeddedStyles(files: Assets["files"], theme = ""): string {
  const sheets = ["base", "surfaces", "records", "form", "widgets", "rows", "conflicts", "host-form"].map((name) =>
    files.get(`styles/${name}.css`)!.bytes.toString(),
  );
  const nested = [...sheets, theme]
    .join("\n")
    .replaceAll("(prefers-color-scheme: dark)", "not all")
    .replace(/:root|^body\b/gm, "&");
  return `.regraft-form {\n${nested}}\n`;
}
