const pause = 120;

let count = 0;

export function makeCombobox(input) {
  input.autocomplete = "off";
  input.setAttribute("role", "combobox");
  input.setAttribute("aria-autocomplete", "list");
  input.setAttribute("aria-expanded", "false");
}

export async function fetchSuggestions(input, text, signal) {
  const url = `${input.closest("[data-url]").dataset.url}?${new URLSearchParams({ q: text })}`;
  return (await fetch(url, { signal, redirect: "error" })).json();
}

/** The list under whichever type-ahead has the focus. One serves a whole form. */
export class SuggestionList {
  #list = Object.assign(document.createElement("ul"), {
    id: `matches-${++count}`,
    className: "matches",
    hidden: true,
    tabIndex: -1,
  });
  #onChoose;
  #extras;
  #input;
  #choices = [];
  #active = -1;
  #timer;
  #request;

  /** `extras` gives the choices that follow those of the server. */
  constructor(form, onChoose, extras = () => []) {
    this.#onChoose = onChoose;
    this.#extras = extras;
    this.#list.setAttribute("role", "listbox");
    // A control hides the property of its form that has its name.
    Element.prototype.after.call(form, this.#list);
    // The input would otherwise lose the focus, and close the list, before the click lands.
    this.#list.addEventListener("mousedown", (event) => event.preventDefault());
    this.#list.addEventListener("click", ({ target }) => {
      this.#active = [...this.#list.children].indexOf(target.closest("li"));
      this.chooseActive();
    });
    for (const type of ["scroll", "resize"]) addEventListener(type, () => this.isOpen && this.#place(), true);
  }

  get isOpen() {
    return !this.#list.hidden;
  }

  get hasActive() {
    return this.isOpen && this.#active in this.#choices;
  }

  search(input, text) {
    this.#cancel();
    this.#input = input;
    // The matches on show are for what was typed before, so Enter must not take one.
    this.#activate(-1);
    this.#timer = setTimeout(() => this.#fetch(text), pause);
  }

  step(by) {
    this.#activate(Math.max(0, Math.min(this.#choices.length - 1, this.#active + by)));
  }

  /** With `plainOnly`, a choice that would open something is passed over. */
  chooseActive(plainOnly) {
    if (!this.hasActive || (plainOnly && this.#choices[this.#active].open)) return;
    this.#onChoose(this.#input, this.#choices[this.#active]);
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

  async #fetch(text) {
    const { signal } = (this.#request = new AbortController());
    const { noMatch, searchFailed } = document.body.dataset;
    try {
      const found = await fetchSuggestions(this.#input, text, signal);
      this.#show([...found, ...this.#extras(this.#input, text)], noMatch);
      // Enter after a typing mistake must not start a new record.
      if (text !== "" && found.length > 0) this.step(1);
    } catch {
      if (!signal.aborted) this.#show([], searchFailed);
    }
  }

  #show(choices, whenEmpty) {
    this.#choices = choices;
    const items = (choices.length > 0 ? choices : [{ label: whenEmpty }]).map(({ label, note, open }, index) => {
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
    this.#list.setAttribute("aria-label", this.#input.labels[0]?.textContent ?? this.#input.ariaLabel);
    this.#list.hidden = false;
    this.#input.setAttribute("aria-expanded", "true");
    this.#input.setAttribute("aria-controls", this.#list.id);
    this.#place();
  }

  #activate(index) {
    this.#active = index;
    for (const [at, item] of [...this.#list.children].entries()) item.setAttribute("aria-selected", at === index);
    const item = this.#list.children[index];
    item?.scrollIntoView({ block: "nearest" });
    if (item) this.#input.setAttribute("aria-activedescendant", item.id);
    else this.#input?.removeAttribute("aria-activedescendant");
  }

  /** Fixed to the window, because a table that scrolls sideways would clip it. */
  #place() {
    const { left, top, bottom, width } = this.#input.getBoundingClientRect();
    const { style } = this.#list;
    const wide = Math.min(Math.max(width, 300), innerWidth - 16);
    Object.assign(style, { left: `${Math.min(left, innerWidth - wide - 8)}px`, width: `${wide}px` });
    const height = this.#list.offsetHeight;
    const above = bottom + height > innerHeight && top > height;
    style.top = `${above ? top - height - 4 : bottom + 4}px`;
  }
}
