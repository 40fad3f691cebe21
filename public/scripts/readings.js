/** A reading that was chosen is posted in place of the text. Typing again must take that choice back. */
export function watchReadings(form) {
  form.addEventListener("input", ({ target }) => {
    const readings = target.closest(".field, td")?.querySelector(".readings");
    if (readings && !readings.contains(target)) readings.remove();
  });
}
