import fc from "fast-check";
import { expect, test } from "vitest";
import { joinKey, splitKey } from "../../src/schema/key-text.js";

test.each([
  [["part 1/2"], "part~201~2F2"],
  [["a,b", "7"], "a~2Cb,7"],
  [["", "-", "a-b_c"], "~,~2D,a-b_c"],
  [["é~."], "~C3~A9~7E~2E"],
])("%j is written %s", (parts, key) => {
  expect([joinKey(parts), splitKey(key)]).toEqual([key, parts]);
});

test("any key parts survive a round trip, in characters that need no URL escaping", () => {
  const parts = fc.array(fc.string({ unit: "binary" }), { minLength: 1 });
  fc.assert(
    fc.property(parts, (each) => {
      expect(splitKey(encodeURI(joinKey(each)))).toEqual(each);
    }),
    { seed: 1 },
  );
});

test.each(["", "-", "~41", "~2f", "~FF", "a b", "a,,b", "~2"])("%j is not a valid key", (text) => {
  expect(splitKey(text)).toBeUndefined();
});
