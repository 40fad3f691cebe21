// The three-way merge of a text, by line.
import { diffArrays } from "diff";

/** Replaces the lines of base from `start` up to `end`. */
interface Edit {
  readonly start: number;
  end: number;
  lines: readonly string[];
}

/** A diff takes time by the square of this, and runs while the record is locked. */
const maxEditLength = 1000;

/** Undefined when the two sides changed the same lines, or when the result would be a guess. */
export function mergeLines(base: string, mine: string, theirs: string): string | undefined {
  const lines = splitLines(base);
  const [myEdits, theirEdits] = [findEdits(lines, mine), findEdits(lines, theirs)];
  if (!myEdits || !theirEdits || mine === "" || theirs === "") return undefined;
  const shared = new Set(theirEdits.map((edit) => JSON.stringify(edit)));
  const onlyMine = myEdits.filter((edit) => !shared.delete(JSON.stringify(edit)));

  // A line that both sides added, in different places, would be there twice.
  const theirLines = new Set(theirEdits.flatMap((edit) => (shared.has(JSON.stringify(edit)) ? edit.lines : [])));
  if (onlyMine.some((edit) => edit.lines.some((line) => /[\p{L}\p{N}]/u.test(line) && theirLines.has(line)))) {
    return undefined;
  }

  const edits = [...theirEdits, ...onlyMine].sort((a, b) => a.start - b.start);
  if (edits.some((edit, at) => at > 0 && collide(edits[at - 1]!, edit))) return undefined;
  const parts = edits.flatMap((edit, at) => [lines.slice(edits[at - 1]?.end ?? 0, edit.start), edit.lines]);
  return [...parts, lines.slice(edits.at(-1)?.end ?? 0)].flat().join("\n");
}

function splitLines(text: string): string[] {
  return text.split(/\r\n?|\n/);
}

function findEdits(base: string[], text: string): Edit[] | undefined {
  const changes = diffArrays(base, splitLines(text), { maxEditLength });
  const edits: Edit[] = [];
  let at = 0;
  for (const { added, removed, value } of changes ?? []) {
    if ((added || removed) && edits.at(-1)?.end !== at) edits.push({ start: at, end: at, lines: [] });
    if (added) edits.at(-1)!.lines = value;
    else at += value.length;
    if (removed) edits.at(-1)!.end = at;
  }
  return changes && edits;
}

/** Edits that touch are safe only if each replaces its lines one for one. Otherwise their order is unclear. */
function collide(first: Edit, second: Edit): boolean {
  const keepsLength = ({ start, end, lines }: Edit): boolean => lines.length === end - start;
  return first.end > second.start || (first.end === second.start && !(keepsLength(first) && keepsLength(second)));
}
