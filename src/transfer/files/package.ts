import { SaxesParser } from "saxes";
import { type Entry, type ZipFile, fromBufferPromise } from "yauzl";
import { FileError, assertFileWithin } from "../file-error.js";

/** XML event handlers. Tag names have no namespace prefix. `close` gets the text since the last opening tag. */
export interface Listener {
  readonly open?: (name: string, attributes: Readonly<Record<string, string | undefined>>) => void;
  readonly close?: (name: string, text: string) => void;
}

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

  /** Parses one part; a missing part yields no events. saxes never expands entities that a document defines. */
  async read(path: string | undefined, { open, close }: Listener): Promise<void> {
    const entry = this.entries.get(path?.toLowerCase() ?? "");
    if (!entry) return;
    const parser = new SaxesParser({ position: false, xmlns: false });
    const local = (name: string): string => name.slice(name.indexOf(":") + 1);
    let [text, depth] = ["", 0];
    parser.on("opentag", ({ name, attributes }) => {
      if (++depth > 100) throw new FileError("notAWorkbook");
      text = "";
      open?.(local(name), attributes);
    });
    parser.on("text", (more) => (text += more));
    parser.on("cdata", (more) => (text += more));
    parser.on("closetag", ({ name }) => {
      depth--;
      close?.(local(name), text);
    });
    for await (const chunk of (await this.zip.openReadStreamPromise(entry)).setEncoding("utf8")) {
      parser.write(chunk as string);
    }
    parser.close();
  }
}
