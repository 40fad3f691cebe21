// Some errors show only beside the other rows of a file, which a download of the failed rows lacks. So their reasons end
// in a reminder, such as `[#total]`, and importing the download unedited meets the same error. It is in no language,
// because another user may import the file.
import type { ValueError } from "../column-types/problem.js";
import type { FileRow } from "./files/cell.js";

const names = { totalRow: "total", noRecordAbove: "orphan", unclearDash: "dash", mixedCurrency: "currency" } as const;

/** Adds its reminder to the reason for an error, if it needs one. */
export function addReminder(reason: string, { code, params }: ValueError): string {
  if (!Object.hasOwn(names, code)) return reason;
  const details = code === "mixedCurrency" ? ` ${String(params?.other)} ${String(params?.row)}` : "";
  return `${reason} [#${names[code as keyof typeof names]}${details}]`;
}

export function hasReminder(text: string): boolean {
  return text.includes("[#");
}

/** The details of a row's reminder of an error, in one column if that is given. Undefined if it has none. */
export function findReminder({ reasons }: FileRow, code: keyof typeof names, column?: string): string[] | undefined {
  for (const line of reasons?.split(/[\r\n]+/) ?? []) {
    const [name, ...details] = /\[#([^\]]{1,50})\]$/.exec(line.trim())?.[1]?.split(" ") ?? [];
    if (name === names[code] && (column === undefined || line.includes(`${column}: `))) return details;
  }
  return undefined;
}
