import fc from "fast-check";
import { afterEach, describe, expect, test } from "vitest";
import { bindForm } from "../../src/web/forms/bind.js";
import { takeSnapshot } from "../../src/merge/snapshot.js";
import { system } from "../../src/access/actor.js";
import { keyOf, valuesOfKey } from "../../src/schema/row-key.js";
import { joinKey, splitKey } from "../../src/schema/key-text.js";
import { shop } from "../fixtures/shop.js";
import { useTypes } from "../support/both-ways.js";
import { providers } from "../support/drivers.js";
import { getPropertySettings } from "../support/random-orders.js";
import { useSite } from "../support/site.js";

const prototypeKeys = [
  "__proto__",
  "constructor",
  "prototype",
  "toString",
  "valueOf",
  "hasOwnProperty",
  "length",
  "then",
];
const awkwardText = fc.oneof(
  fc.constantFrom(
    ...prototypeKeys,
    "",
    " ",
    "on",
    "0",
    "-1",
    "1",
    "2",
    "1e999",
    "NaN",
    "9".repeat(40),
    "2147483648",
    "0000-00-00",
    "9999-12-31T23:59",
    "0000-01-01T00:00",
    "\0",
    "\ud800",
    "😀",
    "'",
    "%",
    "\\",
    "~",
    "~00",
    "~FF",
    ",",
    "1,1",
    "null",
    '"\\u0000"',
    '"\\ud800"',
    '{"__proto__":{"polluted":1}}',
    '{"$type":"Raw"}',
    '{"toJSON":1}',
    "[".repeat(5000),
    "[".repeat(3000) + "]".repeat(3000),
    "base64,",
    "base64,AA==",
    "#1,image/x,",
    "x".repeat(300),
  ),
  fc.string({ unit: "binary", maxLength: 12 }),
);
const keyText = fc.oneof(
  awkwardText,
  fc.array(awkwardText, { minLength: 1, maxLength: 3 }).map(joinKey),
  fc.stringMatching(/^[~,\dA-Fa-z-]{1,12}$/),
);

/** Generates control names from a form's real names, mixing their parts with reserved words and awkward text. */
function generateNames(real: string[]) {
  const known = fc.constantFrom(...real);
  const word = fc.oneof(
    fc.constantFrom(...new Set(real.flatMap((name) => name.split(/[[\]]+/)))),
    fc.constantFrom(
      "new1",
      "new2",
      "new0",
      "new999999999999999",
      "_delete",
      "_move",
      "_find:tags",
      "_find:productId",
      "_clear:photo",
      "_typed:passwordHash",
      "_answer:x",
      ...prototypeKeys,
    ),
    awkwardText,
  );
  const mutated = fc.tuple(known, fc.nat(5), fc.array(word, { maxLength: 3 })).map(([name, keep, more]) => {
    const [head = "", ...rest] = [
      ...name
        .split(/[[\]]+/)
        .filter(Boolean)
        .slice(0, keep),
      ...more,
    ];
    return head + rest.map((each) => `[${each}]`).join("");
  });
  return fc.oneof(
    { arbitrary: known, weight: 2 },
    { arbitrary: mutated, weight: 3 },
    fc.tuple(known, awkwardText).map((parts) => parts.join("")),
  );
}

function generateFormData(form, maxEntries: number) {
  const names = generateNames(form.formData.map(([name]) => name).filter((name) => !/^_(csrf|base)$/.test(name)));
  const action = fc
    .tuple(fc.constantFrom("add", "up", "down", "show", "x"), names)
    .map((parts) => ["_action", parts.join(":")]);
  const pair = fc.oneof(
    { arbitrary: fc.tuple(names, fc.oneof(awkwardText, awkwardText, names)), weight: 20 },
    fc.tuple(fc.constant("_has"), names),
    action,
  );
  return fc.array(pair, { minLength: 1, maxLength: maxEntries });
}

const prototypes = () =>
  [Object, Array, Map, String, Function].map(({ prototype }) => Reflect.ownKeys(prototype).map(String));
const clean = prototypes();
afterEach(() => expect([prototypes(), {}.polluted]).toEqual([clean, undefined]));

/** Posts a form with random extra entries, and expects no 5xx response. A hang fails the test by its time-out. */
async function fuzzForm(app, path: string, runs: number, maxEntries: number, reset: () => Promise<unknown>) {
  const statuses = new Set();
  app.user.fastParsing = true;
  await reset();
  let form = await app.user.open(path);
  const property = fc.asyncProperty(generateFormData(form, maxEntries), async (formData) => {
    const { status } = await app.user.post(form.action, [...form.formData, ...formData]);
    expect(status, app.logged.at(-1)).toBeLessThan(500);
    statuses.add(status);
    if (status === 303) form = await reset().then(() => app.user.open(path));
  });
  await fc.assert(property, getPropertySettings(runs));
  return [...statuses];
}

describe.each(providers)("fuzzing on %s", (provider) => {
  const app = useSite(provider, shop);
  const types = useTypes(provider, "served");

  test("no post of a nested form causes a server error", async () => {
    expect(await fuzzForm(app, "/Order/1/edit", 60, 8, app.db.reset)).toEqual(expect.arrayContaining([200, 303, 422]));
  });

  test("no text in a column of any type causes a server error", async () => {
    expect(await fuzzForm(types, "/Thing/1/edit", 120, 2, () => types.db.thing())).toEqual(
      expect.arrayContaining([303, 422]),
    );
  });

  test("no key or cursor in a URL causes a server error", async () => {
    const pathTemplates = [
      "/Thing/$",
      "/Part/$/edit",
      "/PartUse/$",
      "/PartUse/$/history",
      "/Thing/$/-/files/photo",
      "/PartUse?via=part&of=$",
      "/Thing?sort=wide&after=$",
      "/Part?sort=name&before=$",
      "/Part?q=$",
      "/-/history/$/undo",
      "/-/history?before=$",
      "/-/users/$",
      "/$",
    ];
    const property = fc.asyncProperty(fc.constantFrom(...pathTemplates), keyText, async (pathTemplate, key) => {
      const { status } = await types.user.get(
        pathTemplate.replace("$", () => encodeURIComponent(key.toWellFormed()).slice(0, 2000)),
      );
      expect(status, types.logged.at(-1)).toBeLessThan(500);
    });
    await fc.assert(property, getPropertySettings(120));
  });

  if (provider !== "sqlite") return;

  test("bindForm accepts any form data, and never treats a row that base lacks as a stored row", async () => {
    const { schema, repository, signer } = app.site;
    const node = schema.aggregates.get("Order");
    const base = takeSnapshot(node, await repository.load(system, node, { id: 1 }), signer.digest);
    const stored = (row) => [row.base?.key ?? [], ...[...row.children.values()].flat().flatMap(stored)].flat();
    const bind = (formData) =>
      bindForm(node, { formId: "", base }, new URLSearchParams(formData), signer).submission.mine;
    const all = stored(bind([])).sort();
    const property = fc.property(generateFormData(await app.user.open("/Order/1/edit"), 30), (formData) => {
      const short = formData.filter(([name, text]) => !name.includes("_find:") || text.length <= 200);
      expect(stored(bind(short)).sort()).toEqual(all);
    });
    fc.assert(property, getPropertySettings(2000));
  });

  test("the key parser accepts any text, and each key has one canonical form", () => {
    const keys = ["Thing", "Part", "PartUse"].map((name) => types.site.schema.aggregates.get(name).model.key);
    const property = fc.property(keyText, fc.constantFrom(...keys), (text, key) => {
      const [parts, values] = [splitKey(text), valuesOfKey(key, text)];
      if (parts) expect(joinKey(parts)).toBe(text);
      if (values) expect(valuesOfKey(key, keyOf(key, values))).toEqual(values);
    });
    fc.assert(property, getPropertySettings(5000));
  });
});
