import { SaxesParser } from "saxes";
import { type Entry, type ZipFile, fromBufferPromise } from "yauzl";
import { FileError, assertFileWithin } from "../file-error.js";

/** Names come without their prefixes. `close` gets the text since the last tag opened. */
export interface Listener {
  readonly open?: (name: string, attributes: Readonly<Record<string, string | undefined>>) => void;
  readonly close?: (name: string, text: string) => void;
}

const mostParts = 10_000;

/** The XML files in the zip that a workbook is. */
export class Package {
  private constructor(
    private readonly zip: ZipFile,
    private readonly entries: ReadonlyMap<string, Entry>,
  ) {}

  /** The sizes are those that the zip states, and yauzl stops at an entry that turns out longer. */
  static async open(bytes: Buffer): Promise<Package> {
    const zip = await fromBufferPromise(bytes, { autoClose: false });
    if (zip.entryCount > mostParts) throw new FileError("notAWorkbook");
    const entries = new Map<string, Entry>();
    let size = 0;
    for await (const entry of zip.eachEntry()) {
      assertFileWithin("importUnpacked", (size += entry.uncompressedSize));
      entries.set(entry.fileName.toLowerCase(), entry);
    }
    return new Package(zip, entries);
  }

  /** A part that is not there has no tags. saxes expands no entity that a document defines. */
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
