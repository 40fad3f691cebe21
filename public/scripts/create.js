// Creates a record that a picker lacks, in a dialog, while the form waits underneath.
import { addLink, choose } from "./pickers.js";

export function watchCreating(form) {
  // The link above a column serves the cell that was last used in it.
  const lastUsed = new Map();
  form.addEventListener("focusin", ({ target }) => lastUsed.set(getFieldName(target), target));
  form.addEventListener("click", (event) => {
    const link = event.target.closest("a.create");
    if (!link || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const { field } = link.dataset;
    const place = link.closest(".field") ?? link.closest("table");
    const selects = [...place.querySelectorAll("select")].filter((select) => select.dataset.field === field);
    const used = lastUsed.get(field);
    const empty = selects.find(({ value }) => value === "");
    open(
      link,
      place.matches(".links")
        ? place
        : (getVisibleControl(empty) ??
            (place.contains(used) && used !== link ? used : place.matches(".field") && getVisibleControl(selects[0]))),
      "",
    );
  });
}

/** The last choice of a type-ahead. */
export function listCreateChoices(input, text) {
  const place = input.closest(".field, table");
  const link = [...(place?.querySelectorAll("a.create") ?? [])].find(
    (each) => each.dataset.field === getFieldName(input),
  );
  if (!link) return [];
  return [
    {
      label: text ? `${link.title}: ${text}` : link.title,
      open: () => open(link, place.matches(".links") ? place : input, text),
    },
  ];
}

export function postCreatedRecord({ dataset }) {
  if (parent !== window) {
    parent.postMessage({ picked: { value: dataset.picked, label: dataset.label } }, location.origin);
  }
}

function getFieldName(control) {
  return (control.closest(".links") ?? control.closest(".picker")?.querySelector("select") ?? control).dataset.field;
}

function getVisibleControl(select) {
  return select?.closest(".picker")?.querySelector("[role=combobox]") ?? select;
}

function open(link, target, title) {
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const address = new URL(link.href);
  if (title) address.searchParams.set("title", title);
  const dialog = make("dialog", { className: "creating", ariaLabel: link.title });
  const frame = make("iframe", { src: address, title: link.title });
  const close = make("button", {
    className: "button",
    textContent: document.body.dataset.close,
    onclick: () => dialog.close(),
  });
  const done = new AbortController();

  frame.addEventListener("load", () => {
    const page = frame.contentDocument;
    (
      page?.querySelector("[aria-invalid=true]") ??
      page?.querySelector(".fields :is(input, select, textarea):not([hidden], [type=hidden])")
    )?.focus();
    // A key that is pressed in the frame never reaches the dialog. One press must not throw away a form that was typed in.
    page?.addEventListener(
      "keydown",
      (event) =>
        event.key === "Escape" &&
        !event.defaultPrevented &&
        (page.querySelector("[data-dirty]") ? close.focus() : dialog.close()),
    );
  });
  addEventListener(
    "message",
    ({ source, origin, data }) => {
      if (source !== frame.contentWindow || origin !== location.origin || !data?.picked) return;
      dialog.close();
      addOptionToSelects(link.dataset.field, data.picked);
      if (target) (target.matches(".links") ? addLink : choose)(target, data.picked);
    },
    { signal: done.signal },
  );
  dialog.addEventListener("close", () => {
    done.abort();
    dialog.remove();
  });
  dialog.append(frame, close);
  document.body.append(dialog);
  dialog.showModal();
}

/** Every select of that field gets the new record, those of rows that are still to be added too. */
function addOptionToSelects(field, { value, label }) {
  for (const root of [document, ...[...document.querySelectorAll("template")].map(({ content }) => content)]) {
    for (const select of root.querySelectorAll("select[data-field]")) {
      if (select.dataset.field === field) select.add(new Option(label, value));
    }
  }
}
