import { TextDecoder } from "node:util";
import { crc32 } from "node:zlib";
import { SaxesParser } from "saxes";
import { type Entry, type ZipFile, fromBufferPromise } from "yauzl";
import { FileError, assertFileWithin } from "../file-error.js";

/** XML event handlers. Tag names have no namespace prefix. `close` gets the text since the last opening tag. */
export interface Listener {
  readonly open?: (name: string, attributes: Readonly<Record<string, string | undefined>>) => void;
  readonly close?: (name: string, text: string) => void;
  /** Asked between chunks, to stop reading early. */
  readonly isDone?: () => boolean;
}

/** Extensions reuse the names of ordinary elements, and a phonetic run is a reading aid, not part of its text. */
const skippedElements = new Set(["extLst", "rPh"]);

const maxParts = 10_000;

/** Reads the XML parts of a workbook, which is a zip file. */
export class Package {
  private constructor(
    private readonly zip: ZipFile,
    private readonly entries: ReadonlyMap<string, Entry>,
  ) {}

  /** The limit is checked against the sizes that the zip declares. yauzl rejects an entry that turns out longer. */
  static async open(bytes: Buffer): Promise<Package> {
    const zip = await fromBufferPromise(bytes, { autoClose: false });
    if (zip.entryCount > maxParts) throw new FileError("notAWorkbook");
    const entries = new Map<string, Entry>();
    let size = 0;
    for await (const entry of zip.eachEntry()) {
      assertFileWithin("importUnpacked", (size += entry.uncompressedSize));
      entries.set(entry.fileName.toLowerCase(), entry);
    }
    return new Package(zip, entries);
  }

  has(path: string): boolean {
    return this.entries.has(path.toLowerCase());
  }

  /** Parses one part; a missing part yields no events. saxes never expands entities that a document defines. */
  async read(path: string | undefined, { open, close, isDone }: Listener): Promise<void> {
    const entry = this.entries.get(path?.toLowerCase() ?? "");
    if (!entry) return;
    const parser = new SaxesParser({ position: false, xmlns: false });
    const local = (name: string): string => name.slice(name.indexOf(":") + 1);
    let [text, depth, skippedFrom] = ["", 0, Infinity];
    parser.on("opentag", ({ name, attributes }) => {
      if (++depth > 100) throw new FileError("notAWorkbook");
      text = "";
      if (depth > skippedFrom) return;
      if (skippedElements.has(local(name))) skippedFrom = depth;
      else open?.(local(name), attributes);
    });
    parser.on("text", (more) => (text += more));
    parser.on("cdata", (more) => (text += more));
    parser.on("closetag", ({ name }) => {
      if (depth < skippedFrom) close?.(local(name), text);
      if (depth-- === skippedFrom) skippedFrom = Infinity;
    });
    let decoder: TextDecoder | undefined;
    let checksum = 0;
    for await (const chunk of (await this.zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
      // A part is in UTF-8, or in UTF-16 with a byte-order mark.
      decoder ??= new TextDecoder({ 0xff: "utf-16le", 0xfe: "utf-16be" }[chunk[0]!] ?? "utf-8", { fatal: true });
      parser.write(decoder.decode(chunk, { stream: true }));
      checksum = crc32(chunk, checksum);
      if (isDone?.()) return;
    }
    // yauzl does not check this, and a damaged digit would still be valid XML.
    if (checksum !== entry.crc32) throw new FileError("notAWorkbook");
    parser.close();
  }
}
