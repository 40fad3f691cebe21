import type { IncomingHttpHeaders } from "node:http";

/**
 * Whether a person sent this form, and so can be asked a question. A program that posts one could not answer. Browsers
 * send `Sec-Fetch-Mode` only to a secure origin.
 */
export function isFromBrowser(headers: IncomingHttpHeaders): boolean {
  return headers["sec-fetch-mode"] === "navigate" || headers["upgrade-insecure-requests"] === "1";
}
