import type { Readable } from "node:stream";
import { columnName, escapeCell, truncateCell, maxSheetRows, toSerial } from "../excel.js";
import { FileError } from "../file-error.js";
import type { ExportCell, Table } from "./table.js";
import { writeZip } from "./zip.js";

const head = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const schemas = "http://schemas.openxmlformats.org";
const main = `xmlns="${schemas}/spreadsheetml/2006/main"`;
const officeLinks = `${schemas}/officeDocument/2006/relationships`;

/** Indexes into `cellXfs`. The text format keeps Excel from converting a cell when someone edits it. */
const styles = { heading: 1, text: 2, date: 3, datetime: 4, time: 5, integer: 6 } as const;

const stylesheet = `<styleSheet ${main}>
<numFmts count="3"><numFmt numFmtId="164" formatCode="yyyy\\-mm\\-dd"/><numFmt numFmtId="165" formatCode="yyyy\\-mm\\-dd\\ hh:mm:ss"/><numFmt numFmtId="166" formatCode="hh:mm:ss"/></numFmts>
<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font></fonts>
<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>
<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>
<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
<cellXfs count="7">${[0, 49, 49, 164, 165, 166, 1]
  .map(
    (format, at) =>
      `<xf numFmtId="${format}" fontId="${at === styles.heading ? 1 : 0}" fillId="0" borderId="0" xfId="0" applyNumberFormat="1" applyFont="1"/>`,
  )
  .join("")}</cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>
</styleSheet>`;

/** Writes a workbook of one sheet. Strings are inline, since a shared string table would have to be held in memory. */
export function writeXlsx(table: Table, title: string): Readable {
  const name = title
    .replace(/[\\/?*[\]:'\p{C}]/gu, " ")
    .slice(0, 31)
    .trim()
    .replace(/^(history)?$/i, "Data");
  const links = (...all: [type: string, target: string][]): string =>
    `<Relationships xmlns="${schemas}/package/2006/relationships">${all
      .map(([type, target], at) => `<Relationship Id="rId${at + 1}" Type="${officeLinks}/${type}" Target="${target}"/>`)
      .join("")}</Relationships>`;
  const part = (path: string, type: string): string =>
    `<Override PartName="/xl/${path}.xml" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${type}+xml"/>`;
  const parts = {
    "[Content_Types].xml": `<Types xmlns="${schemas}/package/2006/content-types"><Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/><Default Extension="xml" ContentType="application/xml"/>${part("workbook", "sheet.main")}${part("worksheets/sheet1", "worksheet")}${part("styles", "styles")}</Types>`,
    "_rels/.rels": links(["officeDocument", "xl/workbook.xml"]),
    "xl/workbook.xml": `<workbook ${main} xmlns:r="${officeLinks}"><sheets><sheet name="${escapeXml(name)}" sheetId="1" r:id="rId1"/></sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": links(["worksheet", "worksheets/sheet1.xml"], ["styles", "styles.xml"]),
    "xl/styles.xml": stylesheet,
  };
  return writeZip([
    ...Object.entries(parts).map(([path, text]) => ({ name: path, content: head + text })),
    { name: "xl/worksheets/sheet1.xml", content: writeWorksheet(table) },
  ]);
}

async function* writeWorksheet({ headings, batches, textColumns }: Table): AsyncGenerator<string> {
  const names = headings.map((_heading, index) => columnName(index));
  let count = 0;
  const writeRow = (row: readonly ExportCell[], textStyle: number = styles.text): string => {
    if (++count > maxSheetRows) throw new FileError("tooManyForExcel", { count: maxSheetRows - 1 });
    const cells = row.map(
      (cell, index) => cell.text && `<c r="${names[index]}${count}"${writeCell(cell, textStyle)}</c>`,
    );
    return `<row r="${count}">${cells.join("")}</row>`;
  };
  const start = (sample: readonly (readonly ExportCell[])[]): string => {
    const columns = headings.map((heading, index) => {
      const lengths = sample.map((row) => (row[index]?.kind === "datetime" ? 19 : (row[index]?.text.length ?? 0)));
      return `<col min="${index + 1}" max="${index + 1}" width="${Math.min(50, Math.max(8, heading.length, ...lengths) + 2)}" customWidth="1"${textColumns?.has(index) ? ` style="${styles.text}"` : ""}/>`;
    });
    const frozen =
      '<sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>';
    const first = writeRow(
      headings.map((text) => ({ kind: "text", text })),
      styles.heading,
    );
    return `${head}<worksheet ${main}>${frozen}${columns.length > 0 ? `<cols>${columns.join("")}</cols>` : ""}<sheetData>${first}`;
  };
  for await (const rows of batches) yield (count === 0 ? start(rows) : "") + rows.map((row) => writeRow(row)).join("");
  yield `${count === 0 ? start([]) : ""}</sheetData></worksheet>`;
}

/** A number or a date that Excel cannot hold exactly is written as text. */
function writeCell({ kind, text }: ExportCell, textStyle: number): string {
  if (kind === "boolean") return ` t="b"><v>${text === "true" ? 1 : 0}</v>`;
  if (kind === "error") return ` t="e"><v>${escapeXml(text)}</v>`;
  if (kind === "number" && text.replace(/e.*|\D/g, "").replace(/^0+/, "").length <= 15) {
    return `${/^-?\d+$/.test(text) ? ` s="${styles.integer}"` : ""}><v>${text.replace(",", ".")}</v>`;
  }
  if (kind !== "text" && kind !== "number") {
    const serial = toSerial(text);
    if (serial !== undefined) return ` s="${styles[kind]}"><v>${serial}</v>`;
  }
  return ` s="${textStyle}" t="inlineStr"><is><t xml:space="preserve">${escapeXml(escapeCell(truncateCell(text)))}</t></is>`;
}

function escapeXml(text: string): string {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;").replaceAll('"', "&quot;");
}
