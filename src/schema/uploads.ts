import { maxFileBytes, parseFileFacts, refusedUpload } from "../column-types/files.js";
import type { ValueError } from "../column-types/problem.js";
import type { Field } from "./model.js";

/** Why the posted text of an `upload` field is no file to store. */
export function findUploadError({ widget }: Field, text: string): ValueError | undefined {
  const file = parseFileFacts(text);
  if (text === refusedUpload || (file?.size ?? 0) > maxFileBytes) {
    return { code: "uploadTooLarge", params: { count: maxFileBytes } };
  }
  if (file?.base64 === undefined) return { code: "notUploaded" };
  return widget === "image" && !file.picture ? { code: "notPicture" } : undefined;
}

/** Whether pages can lead to the stored files of a field. */
export function isFetchable({ upload }: Field): boolean {
  return !!upload && ("folder" in upload || !!upload.url);
}
