// Decides which columns of a sheet belong to owned rows, such as an order's lines.
import { groupBy } from "../../util/group-by.js";
import { type ColumnTarget, type PartTarget, type RowsTarget, identitiesOf } from "../column-targets.js";
import { type FileTable, isBlank, textIn } from "../files/cell.js";
import { type Match, createHeadingMatcher } from "../headings.js";

type Matches = readonly (Match<ColumnTarget | PartTarget> | undefined)[];

/** The ranks up to this one are exact names and labels, such as `lines.quantity`. */
const exactRank = 1;
/** A heading that does not name its collection is less certain than any that does. */
const bareRank = 10;

/** Adds the matches with owned rows to `own`. The columns in `decided` were mapped by the user, and stay as they are. */
export function matchParts(
  table: FileTable,
  own: Matches,
  decided: ReadonlySet<number>,
  parts: readonly PartTarget[],
): Matches {
  const matchPart = createHeadingMatcher(parts);
  const stated = own.map((match, index) => {
    const part = decided.has(index) ? undefined : matchPart(table.headings[index]!);
    return part && part.rank <= exactRank && part.rank < (match?.rank ?? Infinity) ? part : match;
  });
  // A heading that comes twice, such as "id", may be the record's and then its rows'.
  const isFree = (index: number): boolean =>
    !decided.has(index) &&
    (!stated[index] || stated.findIndex((each) => each?.destination === stated[index]?.destination) < index);

  const candidates = [...groupBy(parts, ({ owners }) => owners.at(-1)!)].flatMap(([owner, targets]) => {
    const matchBare = createHeadingMatcher(targets.map(({ target }) => target));
    const matches = stated.map((match, index) => {
      if (!isFree(index)) return match;
      const [named, bare] = [matchPart(table.headings[index]!), matchBare(table.headings[index]!)];
      if (named && targets.includes(named.destination)) return named;
      const part = owner.child.relation.isList && targets.find(({ target }) => target === bare?.destination);
      return part ? { destination: part, rank: bareRank + bare!.rank } : match;
    });
    const count = matches.filter((match, index) => match !== stated[index]).length;
    return count > 0 && looksLikeOwnedRows(table, owner, matches, stated) ? [{ matches, count }] : [];
  });
  const [best, second] = candidates.sort((a, b) => b.count - a.count);
  return best && best.count !== second?.count ? best.matches : stated;
}

/** One heading may match a field of owned rows by chance, so the columns must suffice to add or change such a row. */
function looksLikeOwnedRows({ rows }: FileTable, owner: RowsTarget, matches: Matches, stated: Matches): boolean {
  const listOwned = (all: Matches): PartTarget[] =>
    all.flatMap((match) =>
      match?.destination.kind === "part" && match.destination.owners.includes(owner) ? [match.destination] : [],
    );
  if (listOwned(stated).length > 0) return true;
  const found = listOwned(matches).map(({ target }) => target.name);
  const ownColumns = [...matches.keys()].filter(
    (index) => matches[index] && matches[index].destination.kind !== "part",
  );
  const required = owner.child.inputs.filter(
    ({ optional, readOnly, fields: [field] }) =>
      !optional &&
      !readOnly &&
      !field.default &&
      field.blank === undefined &&
      !field.filledLater &&
      field !== owner.child.position,
  );
  const continues = rows.some(
    ({ cells }, at) =>
      at > 0 &&
      ownColumns.every((index) => isBlank(cells[index]) || textIn(cells[index]) === textIn(rows[at - 1]!.cells[index])),
  );
  const canAdd = required.every(({ name }) => found.includes(name));
  const given = listOwned(matches).flatMap(({ target }) => (target.kind === "value" ? target.fields : []));
  const canChange = identitiesOf(owner.child).some(
    (fields) => given.length > fields.length && fields.every((field) => given.includes(field)),
  );
  return ownColumns.length > 0 && (continues ? canAdd || canChange : canAdd && found.length > 1);
}
