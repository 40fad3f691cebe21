/** The conventions in which a column's numbers or dates may be written. */
export const conventions = { number: ["point", "comma"], date: ["dmy", "mdy", "ymd"] } as const;

export type Convention = (typeof conventions)[keyof typeof conventions][number];

/** The normalized value of a text under each convention that can parse it. */
export type Readings = Partial<Record<Convention, string>>;

/** The conventions that parse every parseable text. If there are none, returns all, so each text is judged alone. */
export function findViableConventions(all: readonly Convention[], readings: Iterable<Readings>): readonly Convention[] {
  let viable = all;
  for (const each of readings) {
    if (Object.keys(each).length > 0) viable = viable.filter((convention) => each[convention] !== undefined);
    if (viable.length === 0) return all;
  }
  return viable;
}
