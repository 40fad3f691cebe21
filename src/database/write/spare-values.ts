import { type Field, type Model, holdsKey, isReferenced } from "../../schema/model.js";
import { hasNull, keyOf, pick, rename } from "../../schema/row-key.js";
import { type Values, valueAt } from "../../column-types/value.js";
import { type Reader, ascending } from "../read/reader.js";
import { whereEqual } from "../query/where.js";

/** Enough to find a gap in a small range, and few enough to give up quickly on a full one. */
const mostTries = 30;
const mostNeighbours = 2000;

/**
 * Values that might take a row off its place in a unique constraint, the likeliest first. The database may have rules
 * that the schema does not tell of, so each is only a guess, and stays close to the values that are there already.
 */
export async function* spareValues(
  reader: Reader,
  model: Model,
  unique: readonly Field[],
  row: Values,
  preferred: readonly Field[],
): AsyncGenerator<Values> {
  // What refers to a value follows it to a spare and back, but never comes back from NULL.
  const fields = [
    ...new Set([...preferred, ...unique.filter((field) => preferred.length === 0 || !isReferenced(model, field))]),
  ];
  for (const field of fields) if (field.optional && !isReferenced(model, field)) yield { [field.name]: null };
  for (const field of fields) {
    const reference = model.relations.find((relation) => holdsKey(relation) && relation.fields.includes(field));
    const varied = reference?.fields ?? [field];
    const where = whereEqual(
      unique.filter((each) => !varied.includes(each)),
      row,
    );
    const neighbours = await reader.values(model, varied, {
      where,
      orderBy: [{ [field.name]: "desc" }],
      take: mostNeighbours,
    });
    const taken = new Set(neighbours.map((neighbour) => keyOf(varied, neighbour)));
    let candidates: Values[];
    if (reference) {
      const { target, references } = reference;
      const others = await reader.values(target, references, {
        orderBy: ascending(target.key),
        take: taken.size + mostTries,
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
    yield* candidates.filter((candidate) => !taken.has(keyOf(varied, candidate))).slice(0, mostTries);
  }
}
