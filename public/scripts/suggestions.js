import { getDataset, getTarget, nonNull } from "./dom.js";
import { postForm } from "./post.js";

/** @typedef {{ value: string, label: string }} SelectOption */
/**
 * A suggestion has a `value` in a picker, an `href` in the global search, or `open` when it opens a dialog.
 * @typedef {{ label: string, note?: string, value?: string, href?: string, open?: () => void }} Choice
 */

const debounceMs = 120;

let listCount = 0;

/** @param {HTMLInputElement} input */
export function makeCombobox(input) {
  input.autocomplete = "off";
  input.setAttribute("role", "combobox");
  input.setAttribute("aria-autocomplete", "list");
  input.setAttribute("aria-expanded", "false");
}

/** @param {Element} input */
export function getSearchSource(input) {
  const { url, action } = getDataset(nonNull(input.closest("[data-url]")));
  return action ?? url;
}

/** @type {(input: Element, text: string, signal?: AbortSignal) => Promise<SelectOption[]>} */
export async function fetchSuggestions(input, text, signal) {
  const source = getSearchSource(input);
  // What such a picker offers depends on the rest of the form.
  if (input.closest("[data-action]")) {
    return postForm(nonNull(input.closest("form")), { _action: source, _search: text }, signal && { signal });
  }
  const url = `${source}${source.includes("?") ? "&" : "?"}${new URLSearchParams({ q: text })}`;
  return (await fetch(url, { signal, redirect: "error" })).json();
}

/** The dropdown under the focused type-ahead. All the type-aheads of a form share one instance. */
export class SuggestionList {
  #list = Object.assign(document.createElement("ul"), {
    id: `matches-${++listCount}`,
    className: "matches",
    hidden: true,
    tabIndex: -1,
  });
  #onChoose;
  #listExtraChoices;
  /** @type {HTMLInputElement | undefined} */
  #input;
  /** @type {Choice[]} */
  #choices = [];
  #active = -1;
  /** @type {number | undefined} */
  #timer;
  /** @type {AbortController | undefined} */
  #request;

  /**
   * @param {Element} container
   * @param {(input: HTMLInputElement, choice: Choice) => void} onChoose
   * @param {(input: HTMLInputElement, text: string) => Choice[]} listExtraChoices Shown after the server's results.
   */
  constructor(container, onChoose, listExtraChoices = () => []) {
    this.#onChoose = onChoose;
    this.#listExtraChoices = listExtraChoices;
    this.#list.setAttribute("role", "listbox");
    // The method comes from the prototype, because a form control named "after" would shadow it.
    Element.prototype.after.call(container, this.#list);
    // Keep the focus in the input, because losing it would close the list before the click event.
    this.#list.addEventListener("mousedown", (event) => event.preventDefault());
    this.#list.addEventListener("click", (event) => {
      const clicked = getTarget(event).closest("li");
      this.#active = [...this.#list.children].findIndex((item) => item === clicked);
      this.chooseActive();
    });
    for (const type of ["scroll", "resize"]) addEventListener(type, () => this.isOpen && this.#position(), true);
  }

  get isOpen() {
    return !this.#list.hidden;
  }

  get hasActive() {
    return this.isOpen && this.#active in this.#choices;
  }

  /** @type {(input: HTMLInputElement, text: string) => void} */
  search(input, text) {
    this.#cancel();
    this.#input = input;
    // The visible suggestions belong to the previous text, so Enter must not choose one.
    this.#activate(-1);
    this.#timer = setTimeout(() => this.#fetch(input, text), debounceMs);
  }

  /** @param {number} by */
  step(by) {
    this.#activate(Math.max(0, Math.min(this.#choices.length - 1, this.#active + by)));
  }

  /** @param {boolean} [skipDialogs] True to ignore a choice that would open a dialog. */
  chooseActive(skipDialogs) {
    if (!this.hasActive || (skipDialogs && this.#choices[this.#active].open)) return;
    this.#onChoose(nonNull(this.#input), this.#choices[this.#active]);
    this.close();
  }

  close() {
    this.#cancel();
    this.#activate(-1);
    this.#list.hidden = true;
    this.#input?.setAttribute("aria-expanded", "false");
  }

  #cancel() {
    clearTimeout(this.#timer);
    this.#request?.abort();
  }

  /** @type {(input: HTMLInputElement, text: string) => Promise<void>} */
  async #fetch(input, text) {
    const { signal } = (this.#request = new AbortController());
    const { noMatch, searchFailed } = getDataset(document.body);
    try {
      const found = await fetchSuggestions(input, text, signal);
      this.#show([...found, ...this.#listExtraChoices(input, text)], noMatch);
      // Only a search result is preselected, so that Enter after a typo does not start a new record.
      if (text !== "" && found.length > 0) this.step(1);
    } catch {
      if (!signal.aborted) this.#show([], searchFailed);
    }
  }

  /** @type {(choices: Choice[], emptyText: string) => void} */
  #show(choices, emptyText) {
    const input = nonNull(this.#input);
    this.#choices = choices;
    const items = (choices.length > 0 ? choices : [{ label: emptyText }]).map(({ label, note, open }, index) => {
      const item = Object.assign(document.createElement("li"), {
        id: `${this.#list.id}-${index}`,
        textContent: label,
        className: open ? "opens" : "",
      });
      if (note) {
        item.append(" ", Object.assign(document.createElement("span"), { className: "hint", textContent: note }));
      }
      item.setAttribute("role", "option");
      if (choices.length === 0) item.setAttribute("aria-disabled", "true");
      return item;
    });
    this.#list.replaceChildren(...items);
    this.#list.setAttribute("aria-label", input.labels?.[0]?.textContent ?? nonNull(input.ariaLabel));
    this.#list.hidden = false;
    input.setAttribute("aria-expanded", "true");
    input.setAttribute("aria-controls", this.#list.id);
    this.#position();
  }

  /** @param {number} index */
  #activate(index) {
    this.#active = index;
    for (const [at, item] of [...this.#list.children].entries()) {
      item.setAttribute("aria-selected", String(at === index));
    }
    const item = this.#list.children[index];
    item?.scrollIntoView({ block: "nearest" });
    if (item) this.#input?.setAttribute("aria-activedescendant", item.id);
    else this.#input?.removeAttribute("aria-activedescendant");
  }

  /** The list has a fixed position, because a horizontally scrolling table would clip it. */
  #position() {
    const { left, top, bottom, width } = nonNull(this.#input).getBoundingClientRect();
    const { style } = this.#list;
    const listWidth = Math.min(Math.max(width, 300), innerWidth - 16);
    Object.assign(style, { left: `${Math.min(left, innerWidth - listWidth - 8)}px`, width: `${listWidth}px` });
    const height = this.#list.offsetHeight;
    const opensAbove = bottom + height > innerHeight && top > height;
    style.top = `${opensAbove ? top - height - 4 : bottom + 4}px`;
  }
}
