import type { AggregateNode, Field } from "../../schema/model.js";
import { keyOf } from "../../schema/row-key.js";
import { detectFileFormat } from "../../column-types/files.js";
import { nameOf } from "../names.js";
import { holdsFile, listValueTargets } from "../column-targets.js";
import { type ExportSource, readBatches } from "./source.js";
import type { ZipEntry } from "./zip.js";

export function fileFieldsOf(node: AggregateNode): Field[] {
  const targets = node.model.key.length > 0 ? listValueTargets(node).filter(holdsFile) : [];
  return targets.map(({ fields: [field] }) => field).filter(({ secret }) => !secret);
}

/** Yields the files of one column, named after their records. Names are sanitized so that none can act as a path. */
export async function* readExportFiles(source: ExportSource, field: Field): AsyncGenerator<ZipEntry> {
  const { model } = source.node;
  const taken = new Set<string>();
  const conditions = [
    ...(source.filter.conditions ?? []),
    ...(field.optional ? [{ kind: "filled", fields: [field] } as const] : []),
  ];
  for await (const rows of readBatches(
    { ...source, filter: { ...source.filter, conditions } },
    [field, ...model.title],
    10,
  )) {
    for (const row of rows) {
      const content = row[field.name];
      if (!(content instanceof Uint8Array) || content.length === 0) continue;
      const words = `${keyOf(model.key, row).slice(0, 80)} ${nameOf(model, row).slice(0, 40)}`;
      let name = words
        .replace(/[^\p{L}\p{N}_~,-]+/gu, " ")
        .trim()
        .replace(/^(con|prn|aux|nul|com\d|lpt\d)$/i, "$1_");
      // Compare in lower case, because Windows and macOS ignore case in file names.
      if (taken.has(name.toLowerCase())) name += ` (${taken.size + 1})`;
      taken.add(name.toLowerCase());
      yield { name: `${name}.${detectFileFormat(content).extension}`, content };
    }
  }
}
