// Lets the user create a referenced record in a dialog, without leaving the form.
/** @import { Choice, SelectOption } from "./suggestions.js" */
import { getDataset, getTarget, nonNull } from "./dom.js";
import { addLink, choose } from "./pickers.js";

/** @param {HTMLFormElement} form */
export function watchCreating(form) {
  // If a column has no empty cell, its "New" link fills the cell that last had the focus.
  /** @type {Map<string, Element>} */
  const lastFocused = new Map();
  form.addEventListener("focusin", (event) => lastFocused.set(getFieldName(getTarget(event)), getTarget(event)));
  form.addEventListener("click", (event) => {
    /** @type {HTMLAnchorElement | null} */
    const link = getTarget(event).closest("a.create");
    if (!link || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    openDialog(link, findControlToFill(link, lastFocused.get(getDataset(link).field)), "");
  });
}

/** @type {(link: HTMLElement, lastFocused?: Element) => Element | undefined} */
function findControlToFill(link, lastFocused) {
  const container = nonNull(link.closest(".field") ?? link.closest("table"));
  if (container.matches(".links")) return container;
  const selects = [...container.querySelectorAll("select")].filter((each) => each.dataset.field === link.dataset.field);
  const empty = selects.find(({ value }) => value === "");
  if (empty) return getVisibleControl(empty);
  if (lastFocused && lastFocused !== link && container.contains(lastFocused)) return lastFocused;
  return container.matches(".field") ? getVisibleControl(selects[0]) : undefined;
}

/**
 * Returns the "New" choice that ends a type-ahead's suggestions, if the user may create such a record.
 * @type {(input: HTMLInputElement, text: string) => Choice[]}
 */
export function listCreateChoices(input, text) {
  const container = input.closest(".field, table");
  if (!container) return [];
  /** @type {NodeListOf<HTMLAnchorElement>} */
  const links = container.querySelectorAll("a.create");
  const link = [...links].find((each) => each.dataset.field === getFieldName(input));
  if (!link) return [];
  return [
    {
      label: text ? `${link.title}: ${text}` : link.title,
      open: () => openDialog(link, container.matches(".links") ? container : input, text),
    },
  ];
}

/**
 * Runs in the dialog's frame, and sends the saved record to the form that opened the dialog.
 * @param {HTMLElement} message
 */
export function postCreatedRecord({ dataset }) {
  if (parent !== window) {
    parent.postMessage({ picked: { value: dataset.picked, label: dataset.label } }, location.origin);
  }
}

/** @param {Element} control */
function getFieldName(control) {
  return getDataset(control.closest(".links") ?? control.closest(".picker")?.querySelector("select") ?? control).field;
}

/** @param {Element | undefined} select */
function getVisibleControl(select) {
  return select?.closest(".picker")?.querySelector("[role=combobox]") ?? select;
}

/** @type {(link: HTMLAnchorElement, target: Element | undefined, title: string) => void} */
function openDialog(link, target, title) {
  const url = new URL(link.href);
  if (title) url.searchParams.set("title", title);
  const dialog = Object.assign(document.createElement("dialog"), { className: "creating", ariaLabel: link.title });
  const frame = Object.assign(document.createElement("iframe"), { src: url.href, title: link.title });
  const closeButton = Object.assign(document.createElement("button"), {
    className: "button",
    textContent: document.body.dataset.close,
    onclick: () => dialog.close(),
  });
  const listeners = new AbortController();

  frame.addEventListener("load", () => {
    const page = frame.contentDocument;
    if (!page) return;
    /** @type {HTMLElement | null} */
    const firstControl =
      page.querySelector("[aria-invalid=true]") ??
      page.querySelector(".fields :is(input, select, textarea):not([hidden], [type=hidden])");
    firstControl?.focus();
    // Key events in the frame do not reach the dialog, so Escape is handled here.
    page.addEventListener("keydown", (event) => {
      if (event.key !== "Escape" || event.defaultPrevented) return;
      // A single key press must not discard unsaved edits.
      if (page.querySelector("[data-dirty]")) closeButton.focus();
      else dialog.close();
    });
  });
  addEventListener(
    "message",
    (/** @type {MessageEvent<{ picked?: SelectOption } | null>} */ { source, origin, data }) => {
      if (source !== frame.contentWindow || origin !== location.origin || !data?.picked) return;
      dialog.close();
      addOptionToSelects(getDataset(link).field, data.picked);
      if (target) (target.matches(".links") ? addLink : choose)(target, data.picked);
    },
    { signal: listeners.signal },
  );
  dialog.addEventListener("close", () => {
    listeners.abort();
    dialog.remove();
  });
  dialog.append(frame, closeButton);
  document.body.append(dialog);
  dialog.showModal();
}

/**
 * Adds the new record to every select of the field, including those in the templates for new rows.
 * @type {(field: string, option: SelectOption) => void}
 */
function addOptionToSelects(field, { value, label }) {
  for (const root of [document, ...[...document.querySelectorAll("template")].map(({ content }) => content)]) {
    for (const select of root.querySelectorAll("select")) {
      if (select.dataset.field === field) select.add(new Option(label, value));
    }
  }
}
