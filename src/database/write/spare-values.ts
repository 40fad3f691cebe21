import type { Field, Model } from "../../schema/model.js";
import { hasNull, keyOf, pick, rename } from "../../schema/row-key.js";
import { type Values, valueAt } from "../../column-types/value.js";
import { type Reader, ascending } from "../read/reader.js";
import { whereEqual } from "../query/where.js";
import { holdsForeignKey, isReferenced } from "../../schema/foreign-keys.js";

/** Enough attempts to find a gap in a small range, and few enough to give up quickly on a full one. */
const maxAttempts = 30;
const maxNeighbours = 2000;

/**
 * Yields temporary values that may free a row's place in a unique constraint, likeliest first. The database may have
 * rules that the schema lacks, so each is only a guess, and stays close to the existing values.
 */
export async function* spareValues(
  reader: Reader,
  model: Model,
  unique: readonly Field[],
  row: Values,
  preferred: readonly Field[],
): AsyncGenerator<Values> {
  // Do not use NULL for a referenced field: foreign keys cascade to a spare value and back, but not back from NULL.
  const fields = [
    ...new Set([...preferred, ...unique.filter((field) => preferred.length === 0 || !isReferenced(model, field))]),
  ];
  for (const field of fields) if (field.optional && !isReferenced(model, field)) yield { [field.name]: null };
  for (const field of fields) {
    const reference = model.relations.find((relation) => holdsForeignKey(relation) && relation.fields.includes(field));
    const varied = reference?.fields ?? [field];
    const where = whereEqual(
      unique.filter((each) => !varied.includes(each)),
      row,
    );
    const neighbours = await reader.values(model, varied, {
      where,
      orderBy: [{ [field.name]: "desc" }],
      take: maxNeighbours,
    });
    const taken = new Set(neighbours.map((neighbour) => keyOf(varied, neighbour)));
    let candidates: Values[];
    if (reference) {
      const { target, references } = reference;
      const others = await reader.values(target, references, {
        orderBy: ascending(target.key),
        take: taken.size + maxAttempts,
      });
      candidates = others
        .filter((other) => !hasNull(references, other))
        .map((other) => rename(references, varied, other));
    } else {
      const values = [pick(varied, row), ...neighbours].map((each) => valueAt(each, field.name) ?? null);
      candidates = field.type
        .guessSpareValues(values.filter((value) => value !== null))
        .map((value) => ({ [field.name]: value }));
    }
    yield* candidates.filter((candidate) => !taken.has(keyOf(varied, candidate))).slice(0, maxAttempts);
  }
}
