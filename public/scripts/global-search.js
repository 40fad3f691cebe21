import { SuggestionList, makeCombobox } from "./suggestions.js";

/** The search across models. `/` or Ctrl+K reaches it from anywhere. */
export function watchGlobalSearch(input) {
  const matches = new SuggestionList(input.parentElement, (_input, { href }) => location.assign(href));
  makeCombobox(input);
  input.setAttribute("aria-keyshortcuts", "/ Control+K");
  input.addEventListener("input", () => (input.value.trim() ? matches.search(input, input.value) : matches.close()));
  input.addEventListener("blur", () => matches.close());
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") matches.close();
    if (!step && !(event.key === "Enter" && matches.hasActive)) return;
    event.preventDefault();
    if (step) matches.step(step);
    else matches.chooseActive();
  });

  addEventListener("keydown", (event) => {
    const typing = event.target.closest?.("input, select, textarea");
    if (!(event.ctrlKey || event.metaKey ? event.key === "k" : event.key === "/" && !typing)) return;
    event.preventDefault();
    document.getElementById("menu").checked = input.offsetParent === null;
    input.focus();
    input.select();
  });

  // Not scrollIntoView, which would also move the place that Tab starts from.
  const current = document.querySelector(".sidebar [aria-current]");
  const menu = current?.closest("nav");
  if (menu && current.offsetTop > menu.clientHeight) menu.scrollTop = current.offsetTop - menu.clientHeight / 2;
}
