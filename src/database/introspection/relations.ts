// Turns foreign keys into the relations that Prisma can express.
import type { Provider } from "../../schema/model.js";
import { type Catalog, type ForeignKey, describeTable, findColumn, findTable } from "../catalog/catalog.js";
import { type FieldDraft, type ModelDraft, type RelationDraft, sameItems } from "./drafts.js";
import { canIdentify } from "./models.js";
import { needsAlias } from "../../schema/name-aliases.js";

/** The relation, or why there can be none. */
export function draftRelation(
  catalog: Catalog,
  from: ModelDraft,
  key: ForeignKey,
  models: readonly ModelDraft[],
): RelationDraft | string {
  const { provider } = catalog;
  const target = findTable(catalog, key.target.name, key.target.namespace);
  const to = models.find(({ table }) => table === target);
  const targetName = describeTable(catalog, key.target);
  if (!target && key.target.namespace === "") return `there is no table “${targetName}”`;
  if (!to) return `“${targetName}” is not among the tables that are served`;

  const pick = ({ table, fields }: ModelDraft, names: readonly string[]): FieldDraft[] =>
    names.flatMap((name) => fields.filter(({ column }) => column === findColumn(catalog, table, name)));
  const given = pick(from, key.columns);
  const targets = key.targetColumns.length > 0 ? pick(to, key.targetColumns) : to.id;
  if (![...given, ...targets].every(canIdentify)) return "Prisma cannot use one of its columns";
  const unique = to.uniques.find((fields) => sameItems(fields, targets));
  if (!unique || new Set(given).size !== unique.length || given.length !== targets.length) {
    return `it leads to no key or unique constraint of “${targetName}”`;
  }
  // Only on PostgreSQL does Prisma take the columns in another order than the constraint's.
  const references = provider === "postgresql" ? targets : unique;
  const fields = references.map((reference) => given[targets.indexOf(reference)]!);
  for (const [index, field] of provider === "sqlite" ? fields.entries() : []) adoptType(field, references[index]!);
  const isLater =
    from.hasAssumedKey ||
    references.some(({ column }, at) => column.holdsIntegers && fields[at]!.column.type !== "") ||
    [from.table, to.table].some(({ name }) => name !== "__proto__" && needsAlias(name, provider)) ||
    [...fields, ...references, ...from.id].some(
      ({ column, type }) => type?.isCarried || needsAlias(column.name, provider),
    );
  const relation = { from, to, fields, references, isLater, onDelete: effectiveAction(key, fields, provider) };
  return pairsIn(relation).every(([a, b]) => canMatch(a, b, provider)) ? relation : "its two ends have different types";
}

/**
 * The relation for a guessed reference, if it fits the `real` ones. Its column takes the type of the key, never the
 * other way round, so that a guess changes no other column.
 */
export function draftGuessedRelation(
  catalog: Catalog,
  key: ForeignKey,
  models: readonly ModelDraft[],
  real: readonly RelationDraft[],
): RelationDraft | undefined {
  const from = models.find(({ table, uniques }) => table === key.table && uniques.length > 0);
  const relation = from && draftRelation(catalog, from, key, models);
  if (typeof relation !== "object") return undefined;
  const [field, { type }] = pairsIn(relation)[0]!;
  if (field.type?.scalar !== type?.scalar) {
    if (real.some(({ references }) => references.includes(field))) return undefined;
    field.type = { scalar: type!.scalar };
  }
  return { ...relation, isLater: true, isGuessed: true };
}

function pairsIn({ fields, references }: RelationDraft): [FieldDraft, FieldDraft][] {
  return fields.map((field, index) => [field, references[index]!]);
}

/** A SQLite column without a type holds whatever it refers to, and a NUMERIC one holds integers. */
function adoptType(field: FieldDraft, { type }: FieldDraft): void {
  if (field.column.type === "" || (field.type?.scalar === "Decimal" && type?.scalar === "BigInt")) field.type = type;
}

function canMatch({ type: a }: FieldDraft, { type: b }: FieldDraft, provider: Provider): boolean {
  if (provider !== "sqlite" && a?.scalar.endsWith("Int") && b?.scalar.endsWith("Int")) return true;
  return a?.scalar === b?.scalar && a?.enum === b?.enum;
}

function effectiveAction({ onDelete }: ForeignKey, fields: FieldDraft[], provider: Provider): ForeignKey["onDelete"] {
  // InnoDB makes no difference, and MariaDB says RESTRICT where nothing was stated, which would rule ownership out.
  if (provider === "mysql" && onDelete === "RESTRICT") return "NO ACTION";
  const isRefused = provider !== "postgresql" && onDelete === "SET NULL" && !fields.every(({ optional }) => optional);
  return isRefused ? "NO ACTION" : onDelete;
}

/** Prisma wants one type at both ends, so an Int that meets a BigInt becomes one. Its column's range still holds. */
export function widenIntegers(relations: readonly RelationDraft[]): void {
  const pairs = relations.flatMap(pairsIn);
  for (let changed = true; changed;) {
    changed = false;
    for (const pair of pairs.filter(([a, b]) => a.type?.scalar !== b.type?.scalar)) {
      for (const field of pair.filter(({ type }) => type?.scalar === "Int")) {
        field.type = { scalar: "BigInt" };
        changed = true;
      }
    }
  }
}

/** Makes every SQLite field a String, except files and numeric keys. `column-types/stored-text.ts` says why. */
export function carryAsText(models: readonly ModelDraft[], relations: readonly RelationDraft[]): void {
  const identifyingFields = new Set([...models.flatMap(({ id }) => id), ...relations.flatMap(pairsIn).flat()]);
  for (const field of models.flatMap(({ fields }) => fields)) {
    const { scalar = "Bytes" } = field.type ?? {};
    const keepsType =
      scalar === "Bytes" || (identifyingFields.has(field) && scalar !== "DateTime" && scalar !== "Boolean");
    if (!keepsType) field.type = { scalar: "String" };
  }
}
