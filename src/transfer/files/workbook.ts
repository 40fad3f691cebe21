import { posix } from "node:path";
import { unescapeCell } from "../excel.js";
import { FileError, assertFileWithin } from "../file-error.js";
import { normalizeHeading } from "../headings.js";
import type { FileRow } from "./cell.js";
import { Package } from "./package.js";
import { type Formats, resolveCellFormat, readWorksheet } from "./worksheet.js";

export interface Sheet {
  readonly rows: readonly FileRow[];
  readonly sheet: string;
  /** The names of all the sheets that are not hidden. */
  readonly sheets: readonly string[];
}

/** Reads the chosen sheet, or else one with any of `likelyNames`, or else the first that holds anything. */
export async function readWorkbook(
  bytes: Buffer,
  chosen: string | undefined,
  likelyNames: readonly string[],
): Promise<Sheet> {
  try {
    return await read(await Package.open(bytes), chosen, likelyNames.map(normalizeHeading));
  } catch (error) {
    throw error instanceof FileError ? error : Object.assign(new FileError("notAWorkbook"), { cause: error });
  }
}

async function read(parts: Package, chosen: string | undefined, likelyNames: readonly string[]): Promise<Sheet> {
  const book =
    (await readRelationships(parts, "")).find(({ type }) => type === "officeDocument")?.path ?? "xl/workbook.xml";
  const links = await readRelationships(parts, book);
  const paths = new Map<string, string>();
  let from1904 = false;
  await parts.read(book, {
    open(name, attributes) {
      if (name === "workbookPr") from1904 = /^(1|true)$/.test(attributes.date1904 ?? "");
      const id = Object.entries(attributes).find(([key]) => key.endsWith(":id"))?.[1];
      const link = name === "sheet" && links.find((each) => each.id === id && each.type === "worksheet");
      if (link && !/hidden/i.test(attributes.state ?? "")) paths.set(attributes.name ?? "", link.path);
    },
  });
  const sheets = [...paths.keys()];
  if (sheets.length === 0) throw new FileError("notAWorkbook");
  const wanted = chosen === undefined ? likelyNames : [normalizeHeading(chosen)];
  const named =
    sheets.find((name) => name === chosen) ?? sheets.find((name) => wanted.includes(normalizeHeading(name)));
  if (chosen !== undefined && named === undefined) {
    throw new FileError("noSuchSheet", { sheet: chosen, sheets: sheets.join(", ") });
  }

  const pathOf = (type: string): string | undefined => links.find((link) => link.type === type)?.path;
  const shared = {
    strings: await readSharedStrings(parts, pathOf("sharedStrings")),
    formats: await readFormats(parts, pathOf("styles")),
    from1904,
  };
  // Several sheets may point to the same part, so remember the empty parts rather than unpack them again.
  const empty = new Set<string | undefined>();
  for (const sheet of named === undefined ? sheets : [named]) {
    const rows = empty.has(paths.get(sheet)) ? [] : await readWorksheet(parts, paths.get(sheet), shared);
    if (rows.length > 0) return { rows, sheet, sheets };
    empty.add(paths.get(sheet));
  }
  throw new FileError("emptyFile");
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
  let [current, phonetic] = ["", false];
  await parts.read(path, {
    open: (name) => void (phonetic ||= name === "rPh"),
    close(name, text) {
      if (name === "rPh") phonetic = false;
      if (name === "t" && !phonetic) current += text;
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
  const known = new Map<number, ReturnType<Formats>>();
  return (style) => {
    const id = ids[style] ?? 0;
    if (!known.has(id)) known.set(id, resolveCellFormat(id, codes.get(id)));
    return known.get(id)!;
  };
}
