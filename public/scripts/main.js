// Every form works without this. It does in place what the server would otherwise do in a round trip.
import { enhancePickers, watchPickers } from "./pickers.js";
import { watchReadings } from "./readings.js";
import { watchRows } from "./rows.js";
import { warnBeforeLeaving } from "./unsaved.js";

const form = document.querySelector("form.editor");
if (form) {
  enhancePickers(form);
  watchPickers(form);
  watchRows(form, enhancePickers);
  watchReadings(form);
  warnBeforeLeaving(form);
}
