import type { Field, Link, Model, Relation } from "./model.js";
import { plural } from "./names.js";
import { referrersOf, holdsForeignKey } from "./foreign-keys.js";

/** Whether a model holds nothing but the keys of two other rows. */
export function isJoinTable(model: Model): boolean {
  const [a, b, ...more] = model.relations;
  if (!a || !b || model.readOnly || more.length > 0 || referrersOf(model).length > 0) return false;
  const sides = [a, b].every(
    (side) => !side.optional && !side.isGuessed && side.back.isList && sameFields(side.references, side.target.key),
  );
  const columns = [...a.fields, ...b.fields];
  return sides && sameFields(columns, model.fields) && sameFields(columns, model.key);
}

function joinsByConvention({ isGuessedJoin, relations }: Model): boolean {
  return (
    !!isGuessedJoin &&
    relations.length === 2 &&
    relations.every((side) => holdsForeignKey(side) && side.back.isList && sameFields(side.references, side.target.key))
  );
}

/** Whether a link's join rows hold more than the two keys, such as an id or a time. */
export function hasExtraColumns({ far }: Link): boolean {
  const joining = far?.model.relations.flatMap(({ fields }) => fields) ?? [];
  return !!far?.model.fields.some((field) => !joining.includes(field) && field.column !== "rowid");
}

/**
 * Whether deleting a record also removes this link's join rows. It does not for a guessed relation, or where a
 * repeated pair could hold data of its own. Such rows count as any others that refer to the record.
 */
export function endsWithRecord(link: Link): boolean {
  const { far, relation } = link;
  if (!far) return isImplicit(link);
  const pair = [...far.fields, ...relation.back.fields];
  const isUnique = !far.model.hasAssumedKey && far.model.uniques.some((unique) => sameFields(unique, pair));
  return !relation.isGuessed && (isUnique || !hasExtraColumns(link));
}

function sameFields(a: readonly Field[], b: readonly Field[]): boolean {
  return a.length === b.length && b.every((field) => a.includes(field));
}

/** `picked` are the one-to-many relations that the options turn into links. */
export function findLinks(model: Model, picked: readonly Relation[]): Link[] {
  const links = model.relations.flatMap((relation): Link[] => {
    const { name, label, target, back } = relation;
    if ((relation.isList && back.isList) || picked.includes(relation)) return [{ name, label, relation, target }];
    const far =
      relation.isList &&
      (isJoinTable(target) || joinsByConvention(target)) &&
      target.relations.find((side) => side !== back);
    if (!far) return [];
    const namedAfterTable = label.toLowerCase().startsWith(target.label.toLowerCase().slice(0, -1));
    return [{ name, label: namedAfterTable ? plural(far.label) : label, relation, target: far.target, far }];
  });
  // Two join tables to one model are told apart by their own names.
  const isShared = (link: Link): boolean => links.some((other) => other !== link && other.label === link.label);
  return links.map((link) => (isShared(link) ? { ...link, label: link.relation.label } : link));
}

/** Whether the link is an implicit many-to-many, whose join table Prisma manages and does not expose. */
export function isImplicit({ relation }: Link): boolean {
  return relation.back.isList;
}

/** Whether the link is stored in the foreign keys of the picked rows. */
export function isOneToMany(link: Link): boolean {
  return !link.far && !isImplicit(link);
}
