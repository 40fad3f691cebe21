// Stores the row images of an entry beside its files, compressed, under a name that no file has.
import { deflateRawSync, inflateRawSync } from "node:zlib";
import type { RowImage } from "../schema/row-image.js";
import type { Files } from "../state/entry.js";

const name = "images";
const maxBytes = 2_500_000;

type Packed = Omit<RowImage, "values"> & { values: [string, string | null][] };

/** Returns undefined when they are too large. */
export function packImages(images: readonly RowImage[]): Files | undefined {
  if (images.length === 0) return {};
  const packed = images.map((image): Packed => ({ ...image, values: [...image.values] }));
  const text = deflateRawSync(JSON.stringify(packed), { level: 1 }).toString("base64");
  return text.length > maxBytes ? undefined : { [name]: text };
}

export function unpackImages(files: Files): RowImage[] {
  if (!Object.hasOwn(files, name)) return [];
  const packed = JSON.parse(inflateRawSync(Buffer.from(files[name]!, "base64")).toString()) as Packed[];
  return packed.map((image) => ({ ...image, values: new Map(image.values) }));
}
