import { enhancePickers } from "./pickers.js";

const templatePrefix = "_ROW_";
const namingAttributes = ["name", "id", "for", "data-prefix", "data-name", "aria-describedby", "aria-labelledby"];

/** Adds, reorders and moves rows in place. */
export function watchRows(form) {
  form.addEventListener("click", (event) => {
    const button = event.target.closest("button.add, button.up, button.down");
    if (!button) return;
    event.preventDefault();
    if (!button.matches(".add")) return void shiftRow(button.closest(".row"), button.matches(".up") ? -1 : 1);
    const controls = [
      ...addRow(button.closest(".collection")).querySelectorAll("input:not([type=hidden]), select, textarea"),
    ];
    controls.find((control) => !control.closest(".row-tools, [hidden]"))?.focus();
  });
  form.addEventListener("change", ({ target }) => {
    if (target.matches(".move") && target.value) move(target);
    if (target.matches(".remove input")) refresh(target.closest(".collection"));
  });
  // Parents come and go, so a list of them is made when it is about to be opened.
  for (const type of ["focusin", "pointerdown"]) {
    form.addEventListener(type, ({ target }) => target.matches(".move") && fillParentOptions(target));
  }
}

function getRowContainer(collection) {
  return collection.querySelector(".rows");
}

function getTemplate(collection) {
  return document.querySelector(`template[data-path="${collection.dataset.path}"]`);
}

export function findRemoveCheckbox(row) {
  return row.querySelector(".row-tools").querySelector(".remove input");
}

function findFreePrefix(collection) {
  const numbers = [...getRowContainer(collection).children].map(
    (row) => /\[new(\d+)\]$/.exec(row.dataset.prefix)?.[1] ?? 0,
  );
  return `${collection.dataset.name}[new${Math.max(0, ...numbers) + 1}]`;
}

/** Undefined where the user may add none. */
export function addRow(collection) {
  if (!collection.querySelector(":scope > .add")) return undefined;
  const rows = getRowContainer(collection);
  // Adding to a one-to-one replaces what is there.
  if ("single" in collection.dataset) for (const row of rows.children) findRemoveCheckbox(row).checked = true;
  const row = getTemplate(collection).content.firstElementChild.cloneNode(true);
  rename(row, templatePrefix, findFreePrefix(collection));
  rows.append(row);
  enhancePickers(row);
  refresh(collection);
  for (const select of collection.closest("form").querySelectorAll(".move")) {
    if (getParentPath(select.closest(".collection")) === collection.dataset.path) fillParentOptions(select);
  }
  return row;
}

/** Returns the row's new place. The neighbour is what moves, so the row keeps the focus. */
export function shiftRow(row, step) {
  if (step < 0 && row.previousElementSibling) row.after(row.previousElementSibling);
  if (step > 0 && row.nextElementSibling) row.before(row.nextElementSibling);
  refresh(row.closest(".collection"));
  changed(row);
  return [...row.parentElement.children].indexOf(row) + 1;
}

function move(select) {
  const row = select.closest(".row");
  const from = row.closest(".collection");
  const parent = document.getElementById(`r-${select.value}`);
  const to = parent.querySelector(`.collection[data-path="${from.dataset.path}"]`);
  const { prefix } = row.dataset;
  const stored = !row.matches(".new");
  rename(row, prefix, stored ? to.dataset.name + prefix.slice(prefix.lastIndexOf("[")) : findFreePrefix(to));
  getRowContainer(to).append(row);
  select.value = "";
  refresh(from);
  refresh(to);
  select.focus();
  fillParentOptions(select);
}

/** The server reads a row's place from the names of its controls. What the user typed is never touched. */
function rename(row, from, to) {
  const swap = (element, attribute) => {
    const value = element.getAttribute(attribute);
    if (value !== null) {
      element.setAttribute(
        attribute,
        value.replace(from, () => to),
      );
    }
  };
  for (const element of [row, ...row.querySelectorAll("*")]) {
    for (const attribute of namingAttributes) swap(element, attribute);
    if (element.matches('[name="_has"], [name="_action"]')) swap(element, "value");
  }
}

/** Numbers the rows as they now stand. */
function refresh(collection) {
  const rows = [...getRowContainer(collection).children];
  const { numbered } = getTemplate(collection).dataset;
  for (const [index, row] of rows.entries()) {
    const rank = row.querySelector(".row-tools").querySelector(".rank");
    if (rank) rank.value = index + 1;
    const heading = row.querySelector(":scope > .row-head .row-heading");
    if (heading) heading.textContent = numbered.replace("#", index + 1);
  }
  const button = collection.querySelector(":scope > .add");
  const filled = "single" in collection.dataset && rows.some((row) => !findRemoveCheckbox(row)?.checked);
  if (button) button.textContent = filled ? button.dataset.replace : button.dataset.add;
}

function getParentPath(collection) {
  return collection.dataset.path.split(".").slice(0, -1).join(".");
}

function fillParentOptions(select) {
  const collection = select.closest(".collection");
  const own = collection.closest(".row");
  const collections = select.form.querySelectorAll(`.collection[data-path="${getParentPath(collection)}"]`);
  const parents = [...collections].flatMap((each) => [...getRowContainer(each).children]).filter((row) => row !== own);
  select.replaceChildren(select.options[0], ...parents.map((row) => new Option(getFullName(row), row.dataset.prefix)));
}

function getFullName(row) {
  const above = row.parentElement.closest(".row");
  const heading = row.querySelector(".row-heading").textContent;
  return above ? `${getFullName(above)} › ${heading}` : heading;
}

function changed(element) {
  element.dispatchEvent(new Event("change", { bubbles: true }));
}
