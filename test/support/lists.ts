/** The keys of a list's rows, with spaces between them. */
export const readIds = (page) =>
  page
    .$("[name=_key]")
    .toArray()
    .map(({ attribs }) => attribs.value)
    .join(" ");

/** The rows of a summary's table, its total included, each with " | " between its cells. */
export const readSummary = (page) =>
  page
    .$(".summary-table :is(tbody, tfoot) tr")
    .toArray()
    .map((row) => page.texts(page.$(row).find("td")).join(" | "));

/** Follows each row of a summary, and returns those whose list has another number of records. */
export async function findWrongLinks(page) {
  const wrong = [];
  for (const row of page.$(".summary-table :is(tbody, tfoot) tr").toArray()) {
    const [label, count] = page.texts(page.$(row).find("td"));
    const href = page.$(row).find("a").attr("href");
    const [shown] = href ? (await page.visitor.get(href)).texts(".count") : ["0 "];
    if (!shown?.startsWith(`${count} `)) wrong.push(`${label}: ${count}, but ${shown} at ${href}`);
  }
  return wrong;
}

/** The cards of the home page by title. It gets those that the page did not wait for, as the script does. */
export async function readFigures(visitor) {
  const home = await visitor.get("/");
  const figures = {};
  for (const card of home.$(".figure").toArray()) {
    const source = home.$(card).find(".pending").attr("data-source");
    const page = source ? await visitor.get(source) : home;
    const parts = page.$(source ? "body" : card).find(".figure-value, tbody tr, .footnote");
    figures[home.$(card).find("h2").text().trim()] = page.texts(parts);
  }
  return figures;
}
