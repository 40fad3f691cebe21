import { nonNull } from "./dom.js";

const timeoutMs = 20_000;

/**
 * Posts a form in the background, to the address and in the encoding that Save uses, and returns the server's answer.
 * Files and secrets are left out.
 * @param {HTMLFormElement} form
 * @param {Record<string, string>} more The action, and any other controls to add.
 * @param {RequestInit} [options]
 */
export async function postForm(form, more, options) {
  const opaque = form.querySelectorAll(":is(.file, .secret) [name]:not([type=checkbox])");
  const skipped = new Set([...opaque].map((control) => control.getAttribute("name")));
  const body = form.hasAttribute("enctype") ? new FormData() : new URLSearchParams();
  for (const [name, value] of [...new FormData(form), ...Object.entries(more)]) {
    if (typeof value === "string" && !skipped.has(name)) body.append(name, value);
  }
  /** @type {RequestInit} */
  const request = { method: "POST", body, redirect: "error", signal: AbortSignal.timeout(timeoutMs), ...options };
  const response = await fetch(form.getAttribute("action") ?? location.href, request);
  if (!response.ok) throw new Error(`The server answered ${response.status}.`);
  if (response.headers.get("content-type")?.includes("json")) return response.json();
  // A host's controller wraps the answer in its own page.
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  return JSON.parse(nonNull(page.querySelector("[data-regraft-answer]")?.getAttribute("data-regraft-answer")));
}

/**
 * Ignores a double click. The second post would cancel the first, whose answer may hold a new session cookie.
 * @param {HTMLFormElement} form
 */
export function ignoreDoubleSubmit(form) {
  let sentAt = -Infinity;
  form.addEventListener("submit", (event) =>
    event.timeStamp - sentAt < 3000 ? event.preventDefault() : (sentAt = event.timeStamp),
  );
}
