/** Counts the selected rows, and selects a page or a run of them at once. */
export function watchSelection(form) {
  const boxes = [...form.querySelectorAll("[name=_key]")];
  const [page, all, status] = [".select[hidden] input", "[name=_all]", ".selected"].map((selector) =>
    form.querySelector(selector),
  );
  let last;
  const refresh = () => {
    const count = boxes.filter(({ checked }) => checked).length;
    Object.assign(page, { checked: count === boxes.length, indeterminate: count > 0 && count < boxes.length });
    if (all && !page.checked) all.checked = false;
    status.textContent = all?.checked || count === 0 ? "" : status.dataset.text.replace("#", count);
  };

  page.parentElement.hidden = false;
  form.addEventListener("click", ({ target, shiftKey }) => {
    const at = boxes.indexOf(target);
    if (at < 0 && target !== page && target !== all) return;
    const run =
      at < 0 ? boxes : shiftKey && last !== undefined ? boxes.slice(Math.min(at, last), Math.max(at, last) + 1) : [];
    if (target !== all || all.checked) for (const box of run) box.checked = target.checked;
    last = at < 0 ? undefined : at;
    refresh();
  });
  addEventListener("pageshow", refresh);
  refresh();
}

/** A panel closes as a menu would. */
export function watchPanels(form) {
  const open = () => form.querySelector(".panel[open]");
  for (const type of ["click", "focusin"]) {
    addEventListener(type, ({ target }) => target.closest?.(".panel, .matches") || open()?.removeAttribute("open"));
  }
  addEventListener("keydown", (event) => {
    if (event.key !== "Escape" || event.defaultPrevented) return;
    open()?.querySelector("summary").focus();
    open()?.removeAttribute("open");
  });
}
