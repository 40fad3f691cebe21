import { getDataset, getTarget, nonNull } from "./dom.js";
import { enhancePickers } from "./pickers.js";

const templatePrefix = "_ROW_";
const namingAttributes = [
  "name",
  "id",
  "for",
  "data-prefix",
  "data-name",
  "data-action",
  "aria-describedby",
  "aria-labelledby",
];

/**
 * Adds, reorders and moves inline rows without a request to the server.
 * @param {HTMLFormElement} form
 */
export function watchRows(form) {
  form.addEventListener("click", (event) => {
    const button = getTarget(event).closest("button.add, button.up, button.down");
    if (!button) return;
    event.preventDefault();
    if (!button.matches(".add")) return void shiftRow(getRow(button), button.matches(".up") ? -1 : 1);
    /** @type {NodeListOf<HTMLElement>} */
    const controls = nonNull(addRow(getCollection(button))).querySelectorAll(
      "input:not([type=hidden]), select, textarea",
    );
    [...controls].find((control) => !control.closest(".row-tools, [hidden]"))?.focus();
  });
  form.addEventListener("change", (event) => {
    const target = getTarget(event);
    if (isMoveSelect(target) && target.value) moveToParent(target);
    if (target.matches(".remove input")) renumberRows(getCollection(target));
  });
  // The "Move to" options are rebuilt just before the select opens, because parent rows can be added and moved.
  for (const type of ["focusin", "pointerdown"]) {
    form.addEventListener(type, ({ target }) => isMoveSelect(target) && fillParentOptions(target));
  }
}

/**
 * @param {EventTarget | null} target
 * @returns {target is HTMLSelectElement}
 */
function isMoveSelect(target) {
  return target instanceof HTMLSelectElement && target.matches(".move");
}

/** @param {Element} element */
function getRow(element) {
  return nonNull(element.closest(".row"));
}

/** @param {Element} element */
function getCollection(element) {
  return nonNull(element.closest(".collection"));
}

/** @param {Element} collection */
function getRowContainer(collection) {
  return nonNull(collection.querySelector(".rows"));
}

/** @type {(collection: Element) => HTMLTemplateElement} */
function getTemplate(collection) {
  return nonNull(document.querySelector(`template[data-path="${getDataset(collection).path}"]`));
}

/** @type {(row: Element) => HTMLInputElement | null} */
export function findRemoveCheckbox(row) {
  return nonNull(row.querySelector(".row-tools")).querySelector(".remove input");
}

/** @type {(row: Element) => HTMLInputElement | null} */
export function findRankInput(row) {
  return nonNull(row.querySelector(".row-tools")).querySelector(".rank");
}

/** @param {Element} collection */
function findFreePrefix(collection) {
  const numbers = [...getRowContainer(collection).children].map((row) =>
    Number(/\[new(\d+)\]$/.exec(getDataset(row).prefix)?.[1] ?? 0),
  );
  return `${getDataset(collection).name}[new${Math.max(0, ...numbers) + 1}]`;
}

/**
 * Returns the new row, or undefined when the user may not add rows to the collection.
 * @param {Element | null} collection
 */
export function addRow(collection) {
  if (!collection?.querySelector(":scope > .add")) return undefined;
  const rows = getRowContainer(collection);
  // In a one-to-one relation, the new row replaces the existing one.
  if ("single" in getDataset(collection)) {
    for (const row of rows.children) nonNull(findRemoveCheckbox(row)).checked = true;
  }
  const row = /** @type {Element} */ (getTemplate(collection).content.firstElementChild?.cloneNode(true));
  renameControls(row, templatePrefix, findFreePrefix(collection));
  rows.append(row);
  enhancePickers(row);
  renumberRows(collection);
  /** @type {NodeListOf<HTMLSelectElement>} */
  const moveSelects = nonNull(collection.closest("form")).querySelectorAll(".move");
  for (const select of moveSelects) {
    if (getParentPath(getCollection(select)) === getDataset(collection).path) fillParentOptions(select);
  }
  row.dispatchEvent(new Event("refresh", { bubbles: true }));
  return row;
}

/**
 * Moves a row by one step and returns its position, from 1. The sibling is re-inserted, so the row keeps the focus.
 * @type {(row: Element, step: number) => number}
 */
export function shiftRow(row, step) {
  if (step < 0 && row.previousElementSibling) row.after(row.previousElementSibling);
  if (step > 0 && row.nextElementSibling) row.before(row.nextElementSibling);
  renumberRows(getCollection(row));
  row.dispatchEvent(new Event("change", { bubbles: true }));
  return [...nonNull(row.parentElement).children].indexOf(row) + 1;
}

/** @param {HTMLSelectElement} select */
function moveToParent(select) {
  const row = getRow(select);
  const from = getCollection(row);
  const parent = document.getElementById(`r-${select.value}`);
  const to = nonNull(parent?.querySelector(`.collection[data-path="${getDataset(from).path}"]`));
  const { prefix } = getDataset(row);
  const isSaved = !row.matches(".new");
  renameControls(
    row,
    prefix,
    isSaved ? getDataset(to).name + prefix.slice(prefix.lastIndexOf("[")) : findFreePrefix(to),
  );
  getRowContainer(to).append(row);
  select.value = "";
  renumberRows(from);
  renumberRows(to);
  select.focus();
  fillParentOptions(select);
}

/**
 * Replaces the prefix in the names and ids of a row's controls, which tells the server where the row belongs.
 * @type {(row: Element, from: string, to: string) => void}
 */
function renameControls(row, from, to) {
  /** @type {(element: Element, attribute: string) => void} */
  const replacePrefix = (element, attribute) => {
    const value = element.getAttribute(attribute);
    if (value !== null) {
      element.setAttribute(
        attribute,
        value.replace(from, () => to),
      );
    }
  };
  for (const element of [row, ...row.querySelectorAll("*")]) {
    for (const attribute of namingAttributes) replacePrefix(element, attribute);
    if (element.matches('[name="_has"], [name="_action"]')) replacePrefix(element, "value");
  }
}

/**
 * Updates the rank and heading of each row, and the text of the add button.
 * @param {Element} collection
 */
function renumberRows(collection) {
  const rows = [...getRowContainer(collection).children];
  const { numbered } = getDataset(getTemplate(collection));
  for (const [index, row] of rows.entries()) {
    const rank = findRankInput(row);
    if (rank) rank.value = String(index + 1);
    const heading = row.querySelector(":scope > .row-head .row-heading");
    if (heading) heading.textContent = numbered.replace("#", String(index + 1));
  }
  const button = collection.querySelector(":scope > .add");
  const isOccupied = "single" in getDataset(collection) && rows.some((row) => !findRemoveCheckbox(row)?.checked);
  if (button) button.textContent = isOccupied ? getDataset(button).replace : getDataset(button).add;
}

/** @param {Element} collection */
function getParentPath(collection) {
  return getDataset(collection).path.split(".").slice(0, -1).join(".");
}

/** @param {HTMLSelectElement} select */
function fillParentOptions(select) {
  const collection = getCollection(select);
  const currentParent = collection.closest(".row");
  const collections = nonNull(select.form).querySelectorAll(`.collection[data-path="${getParentPath(collection)}"]`);
  const parents = [...collections]
    .flatMap((each) => [...getRowContainer(each).children])
    .filter((row) => row !== currentParent);
  select.replaceChildren(
    select.options[0],
    ...parents.map((row) => new Option(getFullName(row), getDataset(row).prefix)),
  );
}

/** @type {(row: Element) => string} */
function getFullName(row) {
  const parentRow = row.parentElement?.closest(".row");
  const heading = nonNull(row.querySelector(".row-heading")).textContent;
  return parentRow ? `${getFullName(parentRow)} › ${heading}` : heading;
}
