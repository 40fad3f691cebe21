/** @typedef {HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement} Control */

/** The cells of a form's table, and the editable ones of a list. */
export const cellSelector = ".grid td:not(.tools), td.editable";

/** @type {number | undefined} */
let announcementTimer;

/**
 * Tells the type checker that the views always render this element or value, like `!` in TypeScript.
 * @type {<T>(value: T | null | undefined) => T}
 */
export const nonNull = (value) => /** @type {NonNullable<typeof value>} */ (value);

/** @param {Event} event */
export const getTarget = (event) => /** @type {HTMLElement} */ (event.target);

/**
 * Reads `dataset` through the prototype, because a form control named "dataset" would shadow it.
 * @param {Element} element
 */
export const getDataset = (element) =>
  /** @type {Record<string, string>} */ (Reflect.get(HTMLElement.prototype, "dataset", element));

/** @type {(cell?: Element) => Control | null | undefined} */
export function findControl(cell) {
  if (cell?.matches(".tools")) return undefined;
  return cell?.querySelector(":is(input, select, textarea):not([type=hidden], [hidden], [name=_key])");
}

/**
 * Shows a status message, which screen readers also read aloud.
 * @type {(form: HTMLFormElement, text: string) => void}
 */
export function announce(form, text) {
  let status = form.querySelector(".announcement");
  if (!status) {
    status = form.appendChild(Object.assign(document.createElement("p"), { className: "announcement" }));
    status.setAttribute("aria-live", "polite");
  }
  // The text is set later, because screen readers announce a live region only when it changes.
  setTimeout(() => (status.textContent = text), 50);
  clearTimeout(announcementTimer);
  announcementTimer = setTimeout(() => (status.textContent = ""), 5000);
}
