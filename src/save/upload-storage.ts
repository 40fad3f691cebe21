// Keeps the files of `upload` fields, in a folder or through the developer's own functions.
import { randomBytes } from "node:crypto";
import { mkdir, open, realpath, rm } from "node:fs/promises";
import { extname, join, resolve, sep } from "node:path";
import { detectFileFormat } from "../column-types/files.js";
import type { Field, Model, Upload } from "../schema/model.js";
import { runUserCode } from "./user-code/run.js";

/** Stores a file under a name of its own, and returns the path for the column. */
export async function storeFile(model: Model, field: Field, givenName: string, bytes: Buffer): Promise<string> {
  const upload = field.upload!;
  const { extension, picture } = detectFileFormat(bytes);
  const name = makeFileName(givenName, extension, field.type.maxLength);
  if ("folder" in upload) {
    await mkdir(upload.folder, { recursive: true });
    await writeNewFile(join(upload.folder, name), bytes);
    return name;
  }
  return runUserCode(`models.${model.name}.fields.${field.name}.upload.save`, async () => {
    const type = picture ?? (extension === "pdf" ? "application/pdf" : "application/octet-stream");
    const path: unknown = await upload.save({ name, type, bytes });
    if (typeof path !== "string" || path === "") throw new TypeError("It must return the path of the stored file.");
    return path;
  });
}

export async function removeFile(upload: Upload, path: string): Promise<void> {
  await ("folder" in upload ? rm(join(upload.folder, path), { force: true }) : upload.remove(path));
}

/** The file that a stored path names. Undefined if it is missing or lies outside the folder, as another program may write any path. */
export async function locateFile(folder: string, path: string): Promise<string | undefined> {
  const [root, file] = await Promise.all(
    [folder, resolve(folder, `.${sep}${path}`)].map((each) => realpath(each).catch(() => undefined)),
  );
  return root && file?.startsWith(root + sep) ? file : undefined;
}

/** The file must be on the disk before the commit that refers to it. */
async function writeNewFile(path: string, bytes: Buffer): Promise<void> {
  const file = await open(path, "wx");
  try {
    await file.writeFile(bytes);
    await file.sync();
  } catch (error) {
    await rm(path, { force: true });
    throw error;
  } finally {
    await file.close();
  }
}

/** Keeps what is safe of the given name, and adds a random part. A known format gets its own extension. */
function makeFileName(given: string, detected: string, maxLength = Infinity): string {
  const last = given.split(/[/\\]/).at(-1)!.normalize();
  const own = /^\.[a-z\d]{1,8}$/i.test(extname(last)) ? extname(last).toLowerCase() : "";
  const extension = detected === "bin" || (detected === "jpeg" && own === ".jpg") ? own : `.${detected}`;
  const ending = `-${randomBytes(6).toString("hex")}${extension}`;
  const words = last.slice(0, last.length - own.length).match(/[\p{L}\p{N}_]+/gu) ?? ["file"];
  return [...words.join("-")].slice(0, Math.max(1, Math.min(50, maxLength - ending.length))).join("") + ending;
}
