import type { TextKey } from "../i18n/text-key.js";

/** Ends a request with one of the error pages. */
export class HttpError extends Error {
  override readonly name = "HttpError";

  /** `help` explains a 403 that is not for lack of a right. */
  constructor(
    readonly page: 400 | 403 | 404 | 503 | "forgery",
    readonly help?: TextKey,
  ) {
    super(`Answered with the ${page} page.`);
  }
}
