import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

const names = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome", "chrome.exe"];

/** Returns the browser in `CHROME_PATH`, or the first on PATH. If undefined, Playwright uses its own. */
export function findBrowser() {
  const folders = (process.env.PATH ?? "").split(delimiter).filter(Boolean);
  return (
    process.env.CHROME_PATH || names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync)
  );
}
