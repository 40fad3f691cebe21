// Every page works without JavaScript. These scripts do in the browser what would otherwise need a request.
import { markChanges } from "./changes.js";
import { postCreatedRecord, watchCreating } from "./create.js";
import { keepDrafts } from "./drafts.js";
import { watchDragging } from "./drag.js";
import { loadFigures } from "./figures.js";
import { watchGlobalSearch } from "./global-search.js";
import { watchKeys } from "./keys.js";
import { watchPanels, watchSelection } from "./lists.js";
import { watchLive } from "./live.js";
import { watchPasting } from "./paste.js";
import { enhancePickers, watchPickers } from "./pickers.js";
import { ignoreDoubleSubmit } from "./post.js";
import { watchReadings } from "./readings.js";
import { watchRows } from "./rows.js";
import { warnBeforeLeaving } from "./unsaved.js";

/**
 * @template {Element} E
 * @param {string} selector
 * @param {((element: E) => void)[]} enhancers
 */
function enhance(selector, ...enhancers) {
  for (const element of /** @type {NodeListOf<E>} */ (document.querySelectorAll(selector))) {
    for (const enhancer of enhancers) enhancer(element);
  }
}

// While an input method is composing, its keys are no shortcuts. Safari marks the closing Enter only by its code.
addEventListener(
  "keydown",
  (event) => (event.isComposing || event.keyCode === 229) && event.stopImmediatePropagation(),
  true,
);

enhance("html, .regraft-form", (root) => root.classList.add("scripted"));
enhance("form.editor, form.bulk, form.tools-form", enhancePickers, watchPickers);
enhance(
  "form.editor",
  watchRows,
  watchKeys,
  watchDragging,
  watchPasting,
  watchCreating,
  watchReadings,
  markChanges,
  warnBeforeLeaving,
  keepDrafts,
);
enhance("form.editor[data-live]", watchLive);
enhance("form.editor", (/** @type {HTMLFormElement} */ form) => {
  const start = () =>
    form.querySelector(".html-editor[hidden]") &&
    import("./html-editor.js").then((editor) => editor.startEditors(form));
  form.addEventListener("refresh", start);
  void start();
});
enhance("form.second-factor", ignoreDoubleSubmit);
enhance("form.tools-form", watchPanels);
enhance("form.selection", watchSelection);
enhance(".figures", loadFigures);
enhance(".finder input", watchGlobalSearch);
enhance("[data-picked]", postCreatedRecord);
