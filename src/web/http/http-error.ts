/** Ends a request with one of the error pages. */
export class HttpError extends Error {
  override readonly name = "HttpError";

  constructor(readonly page: 400 | 403 | 404 | 503 | "forgery") {
    super(`Answered with the ${page} page.`);
  }
}
