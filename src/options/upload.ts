import { resolve } from "node:path";
import type { Field, Model, Upload } from "../schema/model.js";
import { isKeyPart } from "../schema/secrets.js";
import type { Setting } from "./setting.js";

export function readUpload(model: Model, field: Field, setting: Setting): Upload | undefined {
  if (!setting.isSet) return undefined;
  if (typeof setting.value !== "object") setting.fail('must be { folder: "uploads" }, or { save, remove, url }.');
  const names = setting.names(["folder", "save", "remove", "url"]);
  if (!field.type.isSearchable || field.secret || field.choices || isKeyPart(model, field)) {
    setting.fail("is only for a plain text column, which holds the file's path. A Bytes column takes files as it is.");
  }
  if (field.widget && field.widget !== "image") setting.fail('goes with no widget but "image".');
  const folder = setting.at("folder").text();
  if (folder !== undefined) {
    return names.length === 1
      ? { folder: resolve(folder) }
      : setting.fail("takes a folder or functions, but not both.");
  }
  const [save, remove] = ["save", "remove", "url"].map((name) => setting.at(name).callable());
  return save && remove
    ? (setting.value as Upload)
    : setting.fail('needs "folder", or else "save" and "remove". A save that fails removes its files.');
}
