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
