import { posix } from "node:path";
import { unescapeCell } from "../excel.js";
import { FileError, assertFileWithin } from "../file-error.js";
import { normalizeHeading } from "../headings.js";
import { isBlank } from "./cell.js";
import { type HeadingPredicate, countKnownHeadings, findHeader, maxRowsAboveHeader } from "./grid.js";
import { NumberFormat } from "./number-format.js";
import { Package } from "./package.js";
import { type Formats, type Shared, type Worksheet, isTrue, readWorksheet } from "./worksheet.js";

export interface Sheet extends Worksheet {
  readonly sheet: string;
  /** The names of all the sheets that are not hidden. */
  readonly sheets: readonly string[];
}

export interface SheetChoice {
  readonly chosen?: string;
  readonly likelyNames: readonly string[];
  readonly isKnownHeading: HeadingPredicate;
}

/** Other spreadsheets that are zip files, by a part that only they have. */
const otherFormats = {
  "content.xml": "OpenDocument (.ods)",
  "xl/workbook.bin": "Excel Binary (.xlsb)",
  "Index/Document.iwa": "Apple Numbers",
};

/** Reads the chosen sheet, or else one with a likely name, or else the one whose headings name fields. */
export async function readWorkbook(bytes: Buffer, choice: SheetChoice): Promise<Sheet> {
  try {
    return await read(await Package.open(bytes), choice);
  } catch (error) {
    throw error instanceof FileError ? error : Object.assign(new FileError("notAWorkbook"), { cause: error });
  }
}

async function read(parts: Package, { chosen, likelyNames, isKnownHeading }: SheetChoice): Promise<Sheet> {
  const format = Object.entries(otherFormats).find(([path]) => parts.has(path))?.[1];
  if (format) throw new FileError("otherFormat", { format });
  const { paths, shared } = await readBook(parts);
  const sheets = [...paths.keys()];
  if (sheets.length === 0) throw new FileError("notAWorkbook");
  const wanted = (chosen === undefined ? likelyNames : [chosen]).map(normalizeHeading);
  const named =
    sheets.find((name) => name === chosen) ?? sheets.find((name) => wanted.includes(normalizeHeading(name)));
  if (chosen !== undefined && named === undefined) {
    throw new FileError("noSuchSheet", { sheet: chosen, sheets: sheets.join(", ") });
  }
  const sheet = named ?? (sheets.length > 1 ? await findDataSheet(parts, paths, shared, isKnownHeading) : sheets[0]!);
  return { ...(await readWorksheet(parts, paths.get(sheet), shared)), sheet, sheets };
}

/** The first sheet whose headings clearly name fields, or else the one that comes closest. */
async function findDataSheet(
  parts: Package,
  paths: ReadonlyMap<string, string>,
  shared: Shared,
  isKnownHeading: HeadingPredicate,
): Promise<string> {
  let best = { name: [...paths.keys()][0]!, known: -1 };
  // Several sheets may point to the same part, which is then unpacked once.
  const seen = new Set<string>();
  for (const [name, path] of paths) {
    if (seen.has(path)) continue;
    seen.add(path);
    const { rows } = await readWorksheet(parts, path, shared, maxRowsAboveHeader).catch((error: unknown) => {
      // A sheet that is too wide matters only if it is the one to import.
      if (error instanceof FileError && best.known >= 0) return { rows: [] };
      throw error;
    });
    const header = findHeader(rows, isKnownHeading);
    if (!header) continue;
    const known = header === rows.at(-1) ? 0 : countKnownHeadings(header, isKnownHeading);
    if (known > 1 || known === header.cells.filter((cell) => !isBlank(cell)).length) return name;
    if (known > best.known) best = { name, known };
  }
  return best.name;
}

async function readBook(parts: Package): Promise<{ paths: Map<string, string>; shared: Shared }> {
  const book =
    (await readRelationships(parts, "")).find(({ type }) => type === "officeDocument")?.path ?? "xl/workbook.xml";
  const links = await readRelationships(parts, book);
  const paths = new Map<string, string>();
  let [from1904, isUncalculated] = [false, false];
  await parts.read(book, {
    open(name, attributes) {
      if (name === "workbookPr") from1904 ||= isTrue(attributes.date1904);
      if (name === "calcPr") isUncalculated = isTrue(attributes.fullCalcOnLoad);
      const id = Object.entries(attributes).find(([key]) => key.endsWith(":id"))?.[1];
      const link = name === "sheet" && links.find((each) => each.id === id && each.type === "worksheet");
      if (link && !/hidden/i.test(attributes.state ?? "")) paths.set(unescapeCell(attributes.name ?? ""), link.path);
    },
  });
  const pathOf = (type: string): string | undefined => links.find((link) => link.type === type)?.path;
  const strings = await readSharedStrings(parts, pathOf("sharedStrings"));
  return { paths, shared: { strings, formats: await readFormats(parts, pathOf("styles")), from1904, isUncalculated } };
}

async function readRelationships(parts: Package, from: string): Promise<{ id?: string; type: string; path: string }[]> {
  const { dir, base } = posix.parse(from);
  const links: { id?: string; type: string; path: string }[] = [];
  await parts.read(posix.join(dir, "_rels", `${base}.rels`), {
    open(name, { Id: id, Type: type = "", Target: target = "" }) {
      if (name === "Relationship") {
        links.push({ id, type: posix.basename(type), path: posix.resolve("/", dir, target).slice(1) });
      }
      if (links.length > 5000) throw new FileError("notAWorkbook");
    },
  });
  return links;
}

async function readSharedStrings(parts: Package, path: string | undefined): Promise<string[]> {
  const strings: string[] = [];
  let current = "";
  await parts.read(path, {
    close(name, text) {
      if (name === "t") current += text;
      if (name !== "si") return;
      assertFileWithin("importCells", strings.push(unescapeCell(current)));
      current = "";
    },
  });
  return strings;
}

/** Reads the number formats, as a lookup by cell style index. */
async function readFormats(parts: Package, path: string | undefined): Promise<Formats> {
  const codes = new Map<number, string>();
  const ids: number[] = [];
  let inCells = false;
  await parts.read(path, {
    open(name, { numFmtId, formatCode }) {
      if (name === "numFmt" && ids.length === 0) codes.set(Number(numFmtId), formatCode ?? "");
      if (name === "xf" && inCells) ids.push(Number(numFmtId ?? 0));
      inCells ||= name === "cellXfs";
    },
    close: (name) => void (inCells &&= name !== "cellXfs"),
  });
  const known = new Map<number, NumberFormat>();
  return (style) => {
    const id = ids[style] ?? 0;
    if (!known.has(id)) known.set(id, new NumberFormat(id, codes.get(id)));
    return known.get(id)!;
  };
}
