import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { fromBufferPromise } from "yauzl";
import { ZipFile } from "yazl";
import type { Page, Visitor } from "./visitor.js";

/** Opens the page that follows a post, through its redirect or, on a slow machine, its progress page. */
export function followToResult(page: Page): Promise<Page> {
  if (page.status !== 202) return page.follow();
  return page.visitor.get(/url=(.*)/.exec(page.$("meta[http-equiv=refresh]").attr("content"))[1]);
}

export async function upload(user: Visitor, model: string, content: string | Buffer | object): Promise<Page> {
  const bytes = typeof content === "string" || Buffer.isBuffer(content) ? content : JSON.stringify(content);
  const form = await user.open(`/${model}/-/import`);
  return followToResult(await form.set({ file: new File([bytes], "sample") }).submit());
}

/** Submits the form of an import preview with these settings, and returns the resulting page. */
export async function resubmitPreview(preview: Page, settings = {}): Promise<Page> {
  return followToResult(await preview.form.set(settings).submit());
}

export async function confirm(preview: Page): Promise<Page> {
  if (preview.$("[name=_apply]").length === 0) {
    throw new Error(`Nothing to confirm: ${[preview.notices, ...preview.texts(".conflict, .fault")].join(" | ")}`);
  }
  return resubmitPreview(preview, { _apply: "on" });
}

export async function importFile(user: Visitor, model: string, content: string | Buffer | object): Promise<Page> {
  return confirm(await upload(user, model, content));
}

/** The counts on a preview's tabs, without those that are zero. */
export function readCounts(preview: Page): Record<string, number> {
  const tabs = preview.$("[data-tab]").toArray();
  const counts = tabs.map((tab) => [
    tab.attribs["data-tab"],
    Number(preview.$("strong", tab).text().replace(/\D/g, "")),
  ]);
  return Object.fromEntries(counts.filter(([, count]) => count > 0));
}

/** Returns each error of an import preview as [row, column, value, cause]. */
export function readErrors(preview: Page): string[][] {
  const rows = preview.$("tr.fault").toArray();
  return rows.map((row) =>
    row.children.filter(({ name }) => name === "td").map((cell) => preview.$(cell).text().trim()),
  );
}

export async function exportFile(user: Visitor, model: string, query: string): Promise<Buffer> {
  const { status, bytes } = await user.download(`/${model}/-/export?${query}`);
  if (status !== 200) throw new Error(`The export of ${model} gave ${status}`);
  return bytes;
}

/** Exports a model in each format and uploads the file again. Returns each preview's row counts, or its problems. */
export async function previewRoundTrips(user: Visitor, model: string) {
  const counts = {};
  for (const format of ["csv", "csv&columns=all", "xlsx", "xlsx&columns=all", "json"]) {
    const preview = await upload(user, model, await exportFile(user, model, `format=${format}`));
    const problems = preview.texts(".conflict legend, tr.fault, .notice.danger").slice(0, 2);
    counts[format] = problems.length > 0 ? problems : readCounts(preview);
  }
  return counts;
}

export function createZip(parts: Record<string, string | Buffer>): Promise<Buffer> {
  const zip = new ZipFile();
  for (const [name, content] of Object.entries(parts)) zip.addBuffer(Buffer.from(content), name);
  zip.end();
  return buffer(Readable.from(zip.outputStream));
}

export async function extractZip(bytes: Buffer): Promise<Record<string, Buffer>> {
  const [zip, parts] = [await fromBufferPromise(bytes), {}];
  for await (const entry of zip.eachEntry()) {
    parts[entry.fileName] = await buffer(await zip.openReadStreamPromise(entry));
  }
  return parts;
}

/** A workbook of one sheet. A cell is a text, or `{ v, format, f }`. `book` and `sheet` are XML to add to those parts. */
export function createWorkbook(rows: unknown[][], { book = "", sheet = "" } = {}): Promise<Buffer> {
  const formats: string[] = [];
  const toCell = (cell) =>
    typeof cell === "string"
      ? `<c t="inlineStr"><is><t>${cell}</t></is></c>`
      : `<c s="${cell.format ? formats.push(cell.format) : 0}">${cell.f ? `<f>${cell.f}</f>` : ""}<v>${cell.v}</v></c>`;
  const data = rows.map((row) => `<row>${row.map(toCell).join("")}</row>`).join("");
  const codes = formats.map((code, at) => `<numFmt numFmtId="${200 + at}" formatCode='${code}'/>`).join("");
  return createZip({
    "xl/workbook.xml": `<workbook><sheets><sheet name="Data" r:id="1"/></sheets>${book}</workbook>`,
    "xl/_rels/workbook.xml.rels":
      '<Relationships><Relationship Id="1" Type="worksheet" Target="sheet.xml"/><Relationship Id="2" Type="styles" Target="styles.xml"/></Relationships>',
    "xl/styles.xml": `<styleSheet><numFmts>${codes}</numFmts><cellXfs><xf/>${formats.map((_code, at) => `<xf numFmtId="${200 + at}"/>`).join("")}</cellXfs></styleSheet>`,
    "xl/sheet.xml": `<worksheet><sheetData>${data}</sheetData>${sheet}</worksheet>`,
  });
}
