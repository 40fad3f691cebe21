import { announce, getDataset } from "./dom.js";
import { postForm } from "./post.js";

const delayMs = 1500;
const retryMs = 10_000;

/**
 * Has the server keep the form as a draft soon after each change, and at once when the page is hidden.
 * @param {HTMLFormElement} form
 */
export function keepDrafts(form) {
  /** @type {number | undefined} */
  let timer;
  let [isPending, isSending, wasKept] = [false, false, true];
  /** Tells the server which drafts were sent before the form was saved. */
  const sentAtInput = Object.assign(document.createElement("input"), { type: "hidden", name: "_sent" });

  /** @param {RequestInit} [options] */
  const post = (options) =>
    postForm(form, { _action: "draft:", _sent: (sentAtInput.value = String(Date.now())) }, options);
  /** @param {number} ms */
  const schedule = (ms) => {
    isPending = true;
    timer ??= setTimeout(send, ms);
  };
  const send = async () => {
    timer = undefined;
    if (!isPending) return;
    if (isSending) return schedule(delayMs);
    [isPending, isSending] = [false, true];
    const answer = await post().catch(() => schedule(retryMs));
    if (wasKept && !answer?.isKept) announce(form, getDataset(form).notKept);
    [isSending, wasKept] = [false, !!answer?.isKept];
  };
  const flush = () => {
    if (!isPending) return;
    isPending = false;
    // A browser lets only a small request outlive its page.
    post({ keepalive: true })
      .catch(() => post())
      .catch(() => schedule(retryMs));
  };

  for (const type of ["input", "change"]) form.addEventListener(type, () => schedule(delayMs));
  form.addEventListener("submit", ({ submitter, defaultPrevented }) => {
    // Restore replaces the form, so what was typed into it becomes a draft of its own.
    if (submitter?.getAttribute("value")?.startsWith("restore:")) flush();
    else if (!defaultPrevented) isPending = false;
    if (sentAtInput.value) Element.prototype.append.call(form, sentAtInput);
  });
  addEventListener("pageshow", () => sentAtInput.remove());
  for (const type of ["beforeunload", "pagehide"]) addEventListener(type, flush);
  document.addEventListener("visibilitychange", () => document.hidden && flush());
  if (form.hasAttribute("data-dirty")) schedule(delayMs);
}
