/** @import { SelectOption } from "./suggestions.js" */
import { isChanged } from "./changes.js";
import { choose, isTyping } from "./pickers.js";
import { postForm } from "./post.js";

/** @typedef {{ text?: string, label?: string, prefill: { name: string, value: string } }} Fill */
/**
 * @typedef {object} Answer The server's `LiveAnswer`, by control name.
 * @property {Record<string, string>} texts
 * @property {Record<string, Fill>} fills
 * @property {Record<string, boolean>} visible
 * @property {Record<string, string>} previews
 * @property {Record<string, number>} options
 * @property {SelectOption[][]} lists
 */

/** @type {WeakMap<Element, string>} */
const shownPreviews = new WeakMap();

/**
 * Asks the server after each change what follows from it, one request at a time. An answer is applied only if nothing
 * has changed since its request, so it cannot overwrite typing.
 * @param {HTMLFormElement} form
 */
export function watchLive(form) {
  let [version, isAsking, isApplying] = [0, false, false];
  const ask = async () => {
    if (isApplying) return;
    version++;
    if (isAsking) return;
    isAsking = true;
    /** @type {Answer | undefined} */
    let answer;
    for (let asked = 0; asked !== version;) {
      // Let the event reach the other scripts, and the browser draw the key.
      await new Promise((resolve) => setTimeout(resolve));
      asked = version;
      answer = await postForm(form, { _action: "live:" }).catch(() => undefined);
    }
    [isAsking, isApplying] = [false, true];
    try {
      form.toggleAttribute("data-outdated", !answer);
      form.querySelector(".outdated")?.toggleAttribute("hidden", !!answer);
      if (answer) apply(answer);
    } finally {
      isApplying = false;
    }
  };
  form.addEventListener("input", ({ target }) => isApplying || markTyped(/** @type {HTMLInputElement} */ (target)));
  for (const type of ["input", "change", "refresh"]) form.addEventListener(type, ask);
  // The user may have typed before this script loaded, and after Back the browser restores what was typed.
  addEventListener("pageshow", () => [...form.querySelectorAll("input, select, textarea")].some(isEdited) && ask());
}

/**
 * Tells the server that a text was typed, which it cannot see if that equals the stored or the suggested one.
 * @param {HTMLInputElement} control
 */
function markTyped(control) {
  if (!control.matches("input[type=text][name], textarea[name]") || control.value === "") return;
  const name = control.name.replace(/(?=[^[]*$)/, "_prefill:");
  const marker = findMarker(control, name) ?? addMarker(control, name);
  marker.value = marker.value.split(":")[0];
}

/** @type {(control: Element, name: string) => HTMLInputElement | undefined} */
function findMarker(control, name) {
  return [...(control.closest(".field, td")?.querySelectorAll("input") ?? [])].find((each) => each.name === name);
}

/** @type {(control: Element, name: string) => HTMLInputElement} */
function addMarker(control, name) {
  const marker = Object.assign(document.createElement("input"), { type: "hidden", name });
  control.closest(".field, td")?.append(marker);
  return marker;
}

/** @param {Element} control */
function isEdited(control) {
  return control.hasAttribute("name") && isChanged(/** @type {HTMLInputElement} */ (control));
}

/** @param {Answer} answer */
function apply({ texts, fills, visible, previews, options, lists }) {
  /** @type {<T>(items: Record<string, T>, update: (element: HTMLElement, item: T) => void) => void} */
  const updateAll = (items, update) => {
    for (const [name, item] of Object.entries(items)) {
      const element = document.getElementById(`f-${name}`);
      if (element) update(element, item);
    }
  };
  updateAll(options, (select, index) => select instanceof HTMLSelectElement && setOptions(select, lists[index]));
  updateAll(fills, fill);
  updateAll(visible, setVisible);
  updateAll(previews, (control, html) => {
    const preview = control.parentElement?.querySelector(".preview");
    if (!preview || shownPreviews.get(preview) === html) return;
    shownPreviews.set(preview, (preview.innerHTML = html));
  });
  updateAll(texts, (element, text) => {
    if (element.textContent.trim() !== (text || "–")) element.textContent = text || "–";
  });
}

/**
 * The blank, the stored and the chosen option stay, whether or not they are on the list.
 * @type {(select: HTMLSelectElement, list: SelectOption[]) => void}
 */
function setOptions(select, list) {
  const old = new Map([...select.options].map((option) => [option.value, option]));
  const listed = list.map(({ value, label }) => old.get(value) ?? new Option(label, value));
  const { value: chosen } = select;
  const kept = [...old.values()].filter(
    (option) => (option.value === "" || option.selected || option.defaultSelected) && !listed.includes(option),
  );
  const all = [...kept, ...listed];
  if (all.length === old.size && all.every((option) => old.has(option.value))) return;
  select.replaceChildren(...all);
  select.value = chosen;
}

/** @type {(control: HTMLElement, fill: Fill) => void} */
function fill(control, { text, label, prefill }) {
  const marker = findMarker(control, prefill.name);
  if (marker?.value === prefill.value || (text !== undefined && !setValue(control, text, label ?? text))) return;
  (marker ?? addMarker(control, prefill.name)).value = prefill.value;
}

/**
 * Returns false if the user is in the middle of a name or a date, which the form has not posted.
 * @type {(element: HTMLElement, text: string, label: string) => boolean}
 */
function setValue(element, text, label) {
  const control = /** @type {HTMLInputElement} */ (element);
  const isCombobox = control.matches("[role=combobox]");
  if (control.validity?.badInput || (isCombobox && isTyping(control))) return false;
  if (isCombobox || control.matches("select")) choose(control, { value: text, label });
  else if (control.matches(".chips")) {
    for (const box of control.querySelectorAll("input")) box.checked = text.split("\n").includes(box.value);
  } else if (control.type === "checkbox") control.checked = text === "true";
  else if (control.value === text) return true;
  else {
    // A one-line input would drop line breaks, and a date input any text that it cannot show.
    control.value = control.type === "textarea" ? text : text.replaceAll("\n", " ");
    if (control.value === "" && text !== "") Object.assign(control, { type: "text", value: text });
  }
  // The next key then replaces the suggestion, as it would have filled the empty control.
  if (control === document.activeElement) control.select?.();
  control.dispatchEvent(new Event("input", { bubbles: !isCombobox }));
  return true;
}

/** @type {(control: HTMLElement, isVisible: boolean) => void} */
function setVisible(control, isVisible) {
  const field = /** @type {HTMLElement} */ (control.closest(".field, td"));
  const toggle = () => (field.matches("td") ? field.classList.toggle("off", !isVisible) : (field.hidden = !isVisible));
  // Hiding a field would take the focus from it, and an invalid control in it would block Save unseen.
  const waits = !isVisible && field.matches(":focus-within, :has(:invalid)");
  if (waits) {
    field.addEventListener("focusout", () => field.dispatchEvent(new Event("refresh", { bubbles: true })), {
      once: true,
    });
  } else toggle();
}
