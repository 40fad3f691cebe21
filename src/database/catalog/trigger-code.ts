// Guesses from a trigger's code which columns it sets. A wrong guess is safe, since the database still checks each write.

const name = String.raw`("(?:[^"]|"")+"|\x60[^\x60]+\x60|\[[^\]]+\]|[\p{L}\p{N}_$]+)`;

/** `NEW.slug := …` where a statement or an item of a SET starts, and `INTO NEW.slug`. */
const assignment = new RegExp(
  String.raw`(?<=^|[;,]|\b(?:BEGIN|THEN|ELSE|LOOP|SET))\s*NEW\s*\.\s*${name}\s*:?=(?=([^;]*))|\bINTO\s+(?:STRICT\s+)?((?:NEW\.${name}[\s,]*)+)`,
  "giu",
);

function unquote(text: string): string {
  return /^["`[]/.test(text) ? text.slice(1, -1).replaceAll('""', '"') : text;
}

function pickColumns(columns: readonly string[], found: readonly string[]): string[] {
  const wanted = found.map((each) => unquote(each).toLowerCase());
  return columns.filter((column) => wanted.includes(column.toLowerCase()));
}

function withoutComments(code: string): string {
  return code.replace(/('(?:[^']|'')*')|--.*|\/\*[^]*?\*\//g, "$1");
}

/** The columns that PL/pgSQL or MySQL code assigns through NEW, except those that it only tidies, as with `lower`. */
export function findAssignedColumns(code: string, columns: readonly string[]): string[] {
  const plain = withoutComments(code);
  if (/\bNEW\s*:=/i.test(plain)) return findMentionedColumns(plain, columns);
  const found = [...plain.matchAll(assignment)].flatMap(([, target, value = "", targets = ""]) => {
    if (target === undefined) return targets.split(/[\s,]*NEW\./i).map((each) => each.trim());
    const tidying = /^\s*(?:\w+\s*\(\s*)+NEW\s*\.\s*([^\s),]+)\s*\)/i.exec(value);
    return tidying?.[1]?.toLowerCase() === target.toLowerCase() ? [] : target;
  });
  return pickColumns(columns, found);
}

/** For code in another language, any column that it names. */
export function findMentionedColumns(code: string, columns: readonly string[]): string[] {
  return pickColumns(columns, code.match(/[\p{L}\p{N}_$]+/gu) ?? []);
}

/** The columns that a SQLite trigger sets, which it can do only by an UPDATE of its own table. */
export function findUpdatedColumns(code: string, table: string, columns: readonly string[]): string[] {
  const updates = withoutComments(code).matchAll(
    new RegExp(String.raw`\bUPDATE\s+${name}\s+SET\b([^;]*?)(?:\bWHERE\b|;)`, "giu"),
  );
  const lists = [...updates].filter(([, target]) => unquote(target!).toLowerCase() === table.toLowerCase());
  const targets = lists.flatMap(([, , list]) => [
    ...list!.matchAll(new RegExp(String.raw`(?:^|,)\s*${name}\s*=`, "gu")),
  ]);
  return pickColumns(
    columns,
    targets.map(([, target]) => target!),
  );
}
