import { PassThrough, Readable } from "node:stream";
import { ZipFile } from "yazl";

export interface ZipEntry {
  readonly name: string;
  /** Bytes are stored uncompressed, because images are compressed already. */
  readonly content: Uint8Array | string | AsyncIterable<string>;
}

/** Streams a zip. Each entry is read only after the previous one is consumed, so memory use stays constant. */
export function writeZip(entries: AsyncIterable<ZipEntry> | Iterable<ZipEntry>): Readable {
  const [zip, output] = [new ZipFile(), new PassThrough()];
  const fail = (error: unknown): void => void output.destroy(error as Error);
  zip.on("error", fail).outputStream.pipe(output);
  const fill = async (): Promise<void> => {
    for await (const { name, content } of entries) {
      if (output.destroyed) return;
      const isBytes = content instanceof Uint8Array;
      const stream = Readable.from(isBytes ? Buffer.from(content) : content, { objectMode: false });
      const abandon = (): void => void stream.destroy();
      output.once("close", abandon);
      zip.addReadStream(stream.on("error", fail), name, { compress: !isBytes });
      await new Promise((closed) => stream.once("close", closed));
      output.off("close", abandon);
    }
    zip.end();
  };
  fill().catch(fail);
  return output;
}
