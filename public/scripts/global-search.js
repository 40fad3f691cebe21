import { getTarget, nonNull } from "./dom.js";
import { SuggestionList, makeCombobox } from "./suggestions.js";

/**
 * Adds suggestions to the sidebar's search across all models. `/` or Ctrl+K focuses it.
 * @param {HTMLInputElement} input
 */
export function watchGlobalSearch(input) {
  const suggestions = new SuggestionList(nonNull(input.parentElement), (_input, { href }) =>
    location.assign(nonNull(href)),
  );
  makeCombobox(input);
  input.setAttribute("aria-keyshortcuts", "/ Control+K");
  input.addEventListener("input", () =>
    input.value.trim() ? suggestions.search(input, input.value) : suggestions.close(),
  );
  input.addEventListener("blur", () => suggestions.close());
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") suggestions.close();
    if (!step && !(event.key === "Enter" && suggestions.hasActive)) return;
    event.preventDefault();
    if (step) suggestions.step(step);
    else suggestions.chooseActive();
  });

  addEventListener("keydown", (event) => {
    const isTyping = getTarget(event).closest?.("input, select, textarea, [contenteditable]");
    if (!(event.ctrlKey || event.metaKey ? event.key === "k" : event.key === "/" && !isTyping)) return;
    event.preventDefault();
    const menuSwitch = /** @type {HTMLInputElement} */ (document.getElementById("menu"));
    menuSwitch.checked = input.offsetParent === null;
    input.focus();
    input.select();
  });

  // Scroll the menu to the current page. scrollIntoView would also move the starting point of the Tab key.
  /** @type {HTMLElement | null} */
  const current = document.querySelector(".sidebar [aria-current]");
  const menu = current?.closest("nav");
  if (current && menu && current.offsetTop > menu.clientHeight) {
    menu.scrollTop = current.offsetTop - menu.clientHeight / 2;
  }
}
