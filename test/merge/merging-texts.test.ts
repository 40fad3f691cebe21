import fc from "fast-check";
import { expect, test } from "vitest";
import { mergeJson } from "../../src/column-types/merge-json.js";
import { mergeLines } from "../../src/column-types/merge-lines.js";

test.each([
  ["different lines", "a|b|c", "A|b|c", "a|b|C", "A|b|C"],
  ["neighbouring lines", "a|b", "A|b", "a|B", "A|B"],
  ["an addition and a removal", "a|b|c|d", "x|a|b|c|d", "a|b|d", "x|a|b|d"],
  ["a shared edit and one more", "a|b|c|d|e", "A|b|C|d|e", "A|b|c|d|E", "A|b|C|d|E"],
  ["the same line", "a|b", "x|b", "y|b", undefined],
  ["additions at one place", "a|b", "a|b|x", "a|b|y", undefined],
  ["one line added in two places", "a|b|c", "x|a|b|c", "a|b|c|x", undefined],
  ["an edit of a removed line", "a|b|c", "a|B|c", "a|c", undefined],
  ["an edit of a text that was emptied", "a||b", "", "a||b|c", undefined],
])("lines: %s", (_name, ...texts) => {
  const [base, mine, theirs, expected] = texts.map((text) => text?.replaceAll("|", "\n"));
  expect([mergeLines(base, mine, theirs), mergeLines(base, theirs, mine)]).toEqual([expected, expected]);
});

test("a merge by line has exactly the lines that both sides kept or either added, in each side's order", () => {
  let merges = 0;
  const fates = fc.array(fc.constantFrom(..."kkkkkkrca"), { minLength: 8, maxLength: 8 });
  const base = [..."01234567"];
  const apply = (chosen, side) =>
    base.flatMap((line, at) => ({ k: [line], r: [], c: [side + line], a: [line, side + line] })[chosen[at]]);
  const property = fc.property(fates, fates, (myFates, theirFates) => {
    const [mine, theirs] = [apply(myFates, "m"), apply(theirFates, "t")];
    const merged = mergeLines(...[base, mine, theirs].map((lines) => lines.join("\n")))?.split("\n");
    if (!merged) return;
    merges++;
    const survives = (line) => !base.includes(line) || (mine.includes(line) && theirs.includes(line));
    for (const side of [mine, theirs]) {
      expect(merged.filter((line) => side.includes(line))).toEqual(side.filter(survives));
    }
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
  expect(merges).toBeGreaterThan(100);
});

test.each([
  ['{"a":1,"b":{"c":1,"d":1}}', '{"a":2,"b":{"c":2,"d":1}}', '{"b":{"d":2,"c":1},"a":1}', '{"b":{"d":2,"c":2},"a":2}'],
  ['{"a":1,"b":1}', '{"b":1}', '{"a":1,"b":1,"__proto__":null}', '{"b":1,"__proto__":null}'],
  [
    '{"a":1}',
    '{"a":9007199254740993}',
    '{"a":1,"b":0.10000000000000000001}',
    '{"a":9007199254740993,"b":0.10000000000000000001}',
  ],
  ['{"a":1}', '{"a":2}', '{"a":3}', undefined],
  ['{"a":1}', '{"a":2}', "{}", undefined],
  ['{"a":[1,2]}', '{"a":[0,2]}', '{"a":[1,3]}', undefined],
  ["", '{"a":1}', '{"b":1}', undefined],
])("JSON: %s, changed to %s and to %s", (base, mine, theirs, expected) => {
  expect(mergeJson(base, mine, theirs)).toBe(expected);
});
