import { getDataset } from "./dom.js";

/**
 * Gets the figures that the home page did not wait for. Three go at once, to leave the browser its other connections.
 * @param {HTMLElement} figures
 */
export function loadFigures(figures) {
  const queue = [...figures.querySelectorAll(".pending")];
  const work = async () => {
    for (let pending; (pending = queue.shift());) {
      const html = await fetch(getDataset(pending).source, { redirect: "error" })
        .then((response) => (response.ok ? response.text() : ""))
        .catch(() => "");
      if (html) pending.outerHTML = html;
      else pending.classList.add("failed");
    }
  };
  for (let count = 0; count < 3; count++) void work();
}
