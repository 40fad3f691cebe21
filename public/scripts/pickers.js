import { listCreateChoices } from "./create.js";
import { SuggestionList, makeCombobox } from "./suggestions.js";

const carried = ["id", "aria-label", "aria-required", "aria-invalid", "aria-describedby", "data-disputed"];

/** Turns each search box into a type-ahead. The select stays, hidden, and is still what gets posted. */
export function enhancePickers(root) {
  for (const picker of root.querySelectorAll(".picker")) {
    // Removing a control makes the browser go over the whole form.
    for (const extra of picker.querySelectorAll("button, .picker-result")) extra.hidden = true;
    const [select, input] = [picker.querySelector("select"), picker.querySelector("input")];
    if (!input) continue;
    // In a filter, a text that names no one record is a filter too.
    const loose = picker.matches(".loose");
    if (loose) input.dataset.name = input.name;
    for (const name of ["name", "aria-label"]) input.removeAttribute(name);
    for (const name of carried) if (select.hasAttribute(name)) input.setAttribute(name, select.getAttribute(name));
    select.removeAttribute("id");
    (select.closest(".picker-choice") ?? select).hidden = true;
    input.type = "text";
    makeCombobox(input);
    if (loose && input.value !== "") input.name = input.dataset.name;
    else input.value = getChosenLabel(input);
  }
}

export function watchPickers(form) {
  const matches = new SuggestionList(
    form,
    (input, choice) => (choice.open ? choice.open() : choose(input, choice)),
    listCreateChoices,
  );
  const on = (type, listener) =>
    form.addEventListener(type, (event) => event.target.matches("[role=combobox]") && listener(event.target, event));
  const isTyping = (input) => input.value !== "" && input.value !== getChosenLabel(input);

  on("focusin", (input) => input.select());
  on("click", (input) => matches.search(input, isTyping(input) ? input.value : ""));
  on("input", (input) => {
    if (input.value === "") choose(input, { value: "", label: "" });
    else if (input.dataset.name) [input.name, getSelect(input).value] = [input.dataset.name, ""];
    matches.search(input, input.value);
  });
  on("focusout", (input) => {
    matches.close();
    if (!input.name) input.value = getChosenLabel(input);
  });
  on("keydown", (input, event) => {
    if (event.ctrlKey || event.altKey || event.metaKey) return;
    if (event.key === "ArrowDown" || event.key === "ArrowUp") {
      event.preventDefault();
      if (matches.isOpen) matches.step(event.key === "ArrowDown" ? 1 : -1);
      else matches.search(input, "");
    } else if (event.key === "Enter" && ((isTyping(input) && !input.name) || matches.hasActive)) {
      // Half a name must not save the form with the old choice.
      event.preventDefault();
      matches.chooseActive();
    } else if (event.key === "Tab" && isTyping(input)) {
      matches.chooseActive(true);
    } else if (event.key === "Escape") {
      if (matches.isOpen) event.preventDefault();
      matches.close();
      input.value = getChosenLabel(input);
    }
  });
  form.addEventListener("change", ({ target }) => {
    if (!target.matches(".adder select") || target.value === "") return;
    addLink(target.closest(".links"), { value: target.value, label: target.selectedOptions[0].text });
    target.value = "";
  });
}

function getSelect(input) {
  return input.closest(".picker").querySelector("select");
}

function getChosenLabel(input) {
  const option = getSelect(input).selectedOptions[0];
  return option?.value ? option.text : "";
}

/** `control` is a type-ahead or a select. */
export function choose(control, { value, label }) {
  const select = control.matches("select") ? control : getSelect(control);
  if (![...select.options].some((option) => option.value === value)) select.add(new Option(label, value));
  select.value = value;
  select.dispatchEvent(new Event("change", { bubbles: true }));
  if (control === select) return;
  control.removeAttribute("name");
  control.value = getChosenLabel(control);
}

export function addLink(links, { value, label }) {
  const chips = links.querySelector(".chips");
  let box = [...chips.querySelectorAll("input")].find((each) => each.value === value);
  if (!box) {
    box = Object.assign(document.createElement("input"), { type: "checkbox", name: links.dataset.name, value });
    const chip = Object.assign(document.createElement("label"), { className: "chip" });
    chip.append(box, ` ${label}`);
    chips.append(chip);
  }
  box.checked = true;
  box.dispatchEvent(new Event("change", { bubbles: true }));
  box.scrollIntoView({ block: "nearest" });
}
