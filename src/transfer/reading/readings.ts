/** The ways in which a column's numbers or dates may be meant. */
export const conventions = { number: ["point", "comma"], date: ["dmy", "mdy", "ymd"] } as const;

export type Convention = (typeof conventions)[keyof typeof conventions][number];

/** What a text means under each convention that can read it, in one plain spelling. */
export type Readings = Partial<Record<Convention, string>>;

/** Those that can read every text that any can. If there is none, each text has to speak for itself. */
export function findViableConventions(all: readonly Convention[], readings: Iterable<Readings>): readonly Convention[] {
  let viable = all;
  for (const each of readings) {
    if (Object.keys(each).length > 0) viable = viable.filter((convention) => each[convention] !== undefined);
    if (viable.length === 0) return all;
  }
  return viable;
}
