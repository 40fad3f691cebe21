/** @import { SelectOption } from "./suggestions.js" */
import { listCreateChoices } from "./create.js";
import { getDataset, nonNull } from "./dom.js";
import { SuggestionList, fetchSuggestions, makeCombobox } from "./suggestions.js";

const copiedAttributes = ["id", "aria-label", "aria-required", "aria-invalid", "aria-describedby", "data-disputed"];

/**
 * Turns each picker's search box into a type-ahead. The select is hidden, but still holds the posted value.
 * @param {Element} root
 */
export function enhancePickers(root) {
  for (const picker of root.querySelectorAll(".picker")) {
    // A form on a host's page has no address for suggestions, and searches by its button.
    if (!picker.getAttribute("data-url")) continue;
    // These elements are hidden, because removing a control makes the browser rescan the whole form.
    for (const extra of picker.querySelectorAll("button, .picker-result")) extra.toggleAttribute("hidden", true);
    const select = nonNull(picker.querySelector("select"));
    const input = picker.querySelector("input");
    if (!input) continue;
    // A list filter also accepts text that does not identify a single record.
    const allowsFreeText = picker.matches(".loose");
    if (allowsFreeText) input.dataset.name = input.name;
    for (const name of ["name", "aria-label"]) input.removeAttribute(name);
    for (const name of copiedAttributes) {
      const value = select.getAttribute(name);
      if (value !== null) input.setAttribute(name, value);
    }
    select.removeAttribute("id");
    (select.closest(".picker-choice") ?? select).toggleAttribute("hidden", true);
    input.type = "text";
    makeCombobox(input);
    if (allowsFreeText && input.value !== "") input.name = getDataset(input).name;
    else input.value = getChosenLabel(input);
  }
}

/** @param {HTMLFormElement} form */
export function watchPickers(form) {
  const suggestions = new SuggestionList(
    form,
    (input, choice) => (choice.open ? choice.open() : choose(input, /** @type {SelectOption} */ (choice))),
    listCreateChoices,
  );
  /**
   * @template {keyof HTMLElementEventMap} K
   * @param {K} type
   * @param {(input: HTMLInputElement, event: HTMLElementEventMap[K]) => void} listener
   */
  const onCombobox = (type, listener) =>
    form.addEventListener(type, (event) => {
      const { target } = event;
      if (target instanceof HTMLInputElement && target.matches("[role=combobox]")) listener(target, event);
    });
  /** @returns {HTMLInputElement[]} */
  const listComboboxes = () => [...form.querySelectorAll("input")].filter((input) => input.matches("[role=combobox]"));
  /** @param {HTMLInputElement} input */
  const isUnresolved = (input) => !input.name && isTyping(input);

  onCombobox("focusin", (input) => input.select());
  onCombobox("click", (input) => suggestions.search(input, isTyping(input) ? input.value : ""));
  onCombobox("input", (input) => {
    input.setCustomValidity("");
    if (input.value === "") choose(input, { value: "", label: "" });
    else if (input.dataset.name) [input.name, getSelect(input).value] = [input.dataset.name, ""];
    suggestions.search(input, input.value);
  });
  onCombobox("focusout", (input) => {
    suggestions.close();
    if (isUnresolved(input)) void resolveName(input);
    else if (!input.name) input.value = getChosenLabel(input);
  });
  // A save waits for the typed names, because it would otherwise post the earlier choices.
  form.addEventListener("submit", async (event) => {
    const unresolved = listComboboxes().filter(isUnresolved);
    if (unresolved.length === 0) return;
    event.preventDefault();
    event.stopImmediatePropagation();
    await Promise.all(unresolved.map(resolveName));
    if (unresolved.every((input) => input.reportValidity())) {
      HTMLFormElement.prototype.requestSubmit.call(form, event.submitter);
    }
  });
  // After Back, the browser restores the hidden selects once this script has run.
  addEventListener("pageshow", () => {
    for (const input of listComboboxes()) {
      if (!input.name && input !== document.activeElement) input.value = getChosenLabel(input);
    }
  });
  onCombobox("keydown", (input, event) => {
    if (event.ctrlKey || event.altKey || event.metaKey) return;
    if (event.key === "ArrowDown" || event.key === "ArrowUp") {
      event.preventDefault();
      if (suggestions.isOpen) suggestions.step(event.key === "ArrowDown" ? 1 : -1);
      else suggestions.search(input, "");
    } else if (event.key === "Enter" && ((isTyping(input) && !input.name) || suggestions.hasActive)) {
      // Enter on a partly typed name must not submit the form with the previous choice.
      event.preventDefault();
      suggestions.chooseActive();
    } else if (event.key === "Tab" && isTyping(input)) {
      suggestions.chooseActive(true);
    } else if (event.key === "Escape") {
      if (suggestions.isOpen) event.preventDefault();
      suggestions.close();
      input.value = getChosenLabel(input);
      input.setCustomValidity("");
    }
  });
  form.addEventListener("change", ({ target }) => {
    if (!(target instanceof HTMLSelectElement) || !target.matches(".adder select") || target.value === "") return;
    addLink(nonNull(target.closest(".links")), { value: target.value, label: target.selectedOptions[0].text });
    target.value = "";
  });
}

/** @param {HTMLInputElement} input */
export function isTyping(input) {
  return input.value !== "" && input.value !== getChosenLabel(input);
}

/**
 * Chooses the one record that has exactly the typed name. Otherwise the text stays, and keeps the form from being posted.
 * @param {HTMLInputElement} input
 */
async function resolveName(input) {
  const text = input.value;
  const found = await fetchSuggestions(input, text.trim()).catch(() => []);
  if (input.value !== text || !isTyping(input)) return;
  const matches = found.filter(({ label }) => label.trim().toLowerCase() === text.trim().toLowerCase());
  if (matches.length === 1) choose(input, matches[0]);
  else input.setCustomValidity(getDataset(document.body).chooseOne);
}

/** @param {Element} input */
function getSelect(input) {
  return nonNull(input.closest(".picker")?.querySelector("select"));
}

/** @param {Element} input */
function getChosenLabel(input) {
  const option = getSelect(input).selectedOptions[0];
  return option?.value ? option.text : "";
}

/**
 * Sets the value of a type-ahead or a select.
 * @type {(control: Element, option: SelectOption) => void}
 */
export function choose(control, { value, label }) {
  const select = control instanceof HTMLSelectElement ? control : getSelect(control);
  if (![...select.options].some((option) => option.value === value)) select.add(new Option(label, value));
  select.value = value;
  select.dispatchEvent(new Event("change", { bubbles: true }));
  if (!(control instanceof HTMLInputElement)) return;
  control.removeAttribute("name");
  control.setCustomValidity("");
  control.value = getChosenLabel(control);
}

/**
 * Checks a record in a many-to-many field, and adds its checkbox if there is none.
 * @type {(links: Element, option: SelectOption) => void}
 */
export function addLink(links, { value, label }) {
  const chips = nonNull(links.querySelector(".chips"));
  let box = [...chips.querySelectorAll("input")].find((each) => each.value === value);
  if (!box) {
    box = Object.assign(document.createElement("input"), { type: "checkbox", name: getDataset(links).name, value });
    const chip = Object.assign(document.createElement("label"), { className: "chip" });
    chip.append(box, ` ${label}`);
    chips.append(chip);
  }
  box.checked = true;
  box.dispatchEvent(new Event("change", { bubbles: true }));
  box.scrollIntoView({ block: "nearest" });
}
