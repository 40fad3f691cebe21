import { type Field, type Model, holdsKey, isReferenced } from "../../schema/model.js";
import { hasNull, keyOf, pick, rename } from "../../schema/row-key.js";
import { type Value, type Values, valueAt } from "../../column-types/value.js";
import { type Reader, ascending } from "../read/reader.js";
import { whereEqual } from "../query/where.js";

/** Enough to find a gap in a small range, and few enough to give up quickly on a full one. */
const mostTries = 30;
const mostNeighbours = 2000;
const day = 86_400_000;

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
      candidates = guessesFor(field, values).map((value) => ({ [field.name]: value }));
    }
    yield* candidates.filter((candidate) => !taken.has(keyOf(varied, candidate))).slice(0, mostTries);
  }
}

/** `values` holds the row's own value, then its neighbours' from the greatest down. */
function guessesFor(field: Field, values: readonly Value[]): Value[] {
  const { type, codec } = field;
  const present = values.filter((value) => value !== null);
  const legal = (texts: readonly string[]): Value[] =>
    [...new Set(texts)]
      .map((text) => codec.parse(text))
      .flatMap((result) => (result.kind === "value" ? [result.value] : []));
  switch (type.kind) {
    case "integer": {
      const numbers = present.map((value) => BigInt(codec.show(value)));
      const [greatest = 0n, least = 0n] = [numbers[1], numbers.at(-1)];
      return legal(
        [greatest + 1n, least - 1n, ...numbers.map((each) => each + 1n), 0n, -1n, greatest + 2n, greatest + 10n].map(
          String,
        ),
      );
    }
    case "float":
    case "decimal":
      return legal(
        present
          .slice(0, mostTries)
          .flatMap((value) => [1, -1, 0.5, 0.01, -0.01].map((step) => (Number(codec.show(value)) + step).toFixed(2))),
      );
    case "text":
      return legal(variantsOf(codec.show(present[0] ?? ""), type.maxLength));
    case "enum":
      return [...type.members];
    case "boolean":
      return [true, false];
    case "date":
    case "time":
    case "datetime": {
      const steps = type.kind === "date" ? [day, -day] : [1000, -1000, 3_600_000];
      return present.flatMap((value) =>
        value instanceof Date ? steps.map((step) => new Date(value.getTime() + step)) : [],
      );
    }
    default:
      return [];
  }
}

/** The same text with one letter or digit swapped for its like, which passes most rules on length and form. */
function variantsOf(text: string, maxLength = Infinity): string[] {
  const letters = [...text];
  const swaps = (index: number): string[] => {
    const letter = letters[index] ?? "";
    const alphabet = /\d/.test(letter) ? "9876543210" : /\p{Lu}/u.test(letter) ? "ZQXAB" : "zqxab";
    return [...alphabet].map((other) => letters.with(index, other).join(""));
  };
  const places = letters.length === 0 ? [] : [letters.length - 1, 0, Math.floor(letters.length / 2)];
  return [...places.flatMap(swaps), ...(letters.length < maxLength ? [`${text}z`, `${text}0`] : [])];
}
