// Every page works without this. It does in place what the server would otherwise do in a round trip.
import { markChanges } from "./changes.js";
import { postCreatedRecord, watchCreating } from "./create.js";
import { watchDragging } from "./drag.js";
import { watchGlobalSearch } from "./global-search.js";
import { watchKeys } from "./keys.js";
import { watchPanels, watchSelection } from "./lists.js";
import { watchPasting } from "./paste.js";
import { enhancePickers, watchPickers } from "./pickers.js";
import { watchReadings } from "./readings.js";
import { watchRows } from "./rows.js";
import { warnBeforeLeaving } from "./unsaved.js";

const on = (selector, ...uses) =>
  document.querySelectorAll(selector).forEach((element) => uses.forEach((use) => use(element)));

document.documentElement.classList.add("scripted");
on("form.editor, form.bulk, form.tools-form", enhancePickers, watchPickers);
on(
  "form.editor",
  watchRows,
  watchKeys,
  watchDragging,
  watchPasting,
  watchCreating,
  watchReadings,
  markChanges,
  warnBeforeLeaving,
);
on("form.tools-form", watchPanels);
on("form.selection", watchSelection);
on(".finder input", watchGlobalSearch);
on("[data-picked]", postCreatedRecord);
