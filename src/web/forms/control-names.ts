/** The names of Regraft's own controls. They start with `_`, which no Prisma field name can. */
export const reservedControls = {
  csrf: "_csrf",
  base: "_base",
  /** Names a checkbox or a many-to-many that is in the form, because a browser posts nothing for an empty one. */
  present: "_has",
  action: "_action",
  /** What to do besides saving: `continue`, or save as a `copy`. */
  then: "_then",
  confirm: "_confirm",
  /** Confirms a delete that cannot be undone. The page that asks for it also posts it empty. */
  final: "_final",
  /** Asks for a file of the rows that would be deleted, in place of deleting them. */
  download: "_download",
  /** When the script sent the form, by the browser's clock. It tells a late draft from one that follows the save. */
  sentAt: "_sent",
  /** The text to search a picker for. */
  search: "_search",
  answerPrefix: "_answer:",
  /** The names from here on are per row. */
  remove: "_delete",
  move: "_move",
  findPrefix: "_find:",
  /** Clears a file or a secret. It is needed because leaving their control empty means "keep the stored value". */
  clearPrefix: "_clear:",
  /** Says whether a blank control means NULL or `""`. */
  blankPrefix: "_blank:",
  /** Says which default or suggestion the form put into a control. */
  prefillPrefix: "_prefill:",
  /** Carries a secret that is not saved yet, or the path of a copied file, encrypted. */
  typedPrefix: "_typed:",
} as const;

/** `prefix` names a row, and is empty for the root. */
export function controlName(prefix: string, name: string): string {
  return prefix === "" ? name : `${prefix}[${name}]`;
}

export function rowPrefix(prefix: string, collection: string, rowId: string): string {
  return `${controlName(prefix, collection)}[${rowId}]`;
}

/** `lines[new1][quantity]` has three segments. Anything malformed has none. */
export function segmentsOf(name: string): string[] {
  const open = name.indexOf("[");
  if (open < 0) return [name];
  return name.endsWith("]") ? [name.slice(0, open), ...name.slice(open + 1, -1).split("][")] : [];
}

export function isNewRowId(id: string): boolean {
  return /^new\d{1,15}$/.test(id);
}
