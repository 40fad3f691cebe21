import { HttpError } from "../http/http-error.js";
import { assertWithin } from "../../options/limits.js";

export function parseSearch(query: URLSearchParams): string | undefined {
  const search = query.get("q")?.trim();
  assertWithin("search", search?.length ?? 0);
  return search;
}

/** Returns undefined when the URL has no page size. */
export function parsePageSize(query: URLSearchParams): number | undefined {
  const size = query.get("size");
  if (size === null) return undefined;
  if (!/^[1-9]\d*$/.test(size)) throw new HttpError(400);
  assertWithin("pageSize", Number(size));
  return Number(size);
}
