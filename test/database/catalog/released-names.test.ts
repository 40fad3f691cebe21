// Routes, options and the history depend on these names. The lists come from the first release and must never change.
import { readFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { createEmptyDatabase } from "../../support/databases.js";
import { providers } from "../../support/drivers.js";
import { listIntrospectedNames } from "../../support/names.js";
import { hasSamples, createSampleDatabase } from "../../support/samples.js";

async function expectReleasedNames(db, list: string) {
  onTestFinished(() => db.drop());
  const released = readFileSync(`test/fixtures/names/${list}.txt`, "utf8").trimEnd().split("\n");
  // A later release may serve more, but in the same order.
  expect((await listIntrospectedNames(db.address)).filter((line) => released.includes(line))).toEqual(released);
}

test.for([
  ["sqlite", "names/sqlite"],
  ["sqlite", "legacy"],
  ["postgresql", "names/postgresql"],
])("on %s, the tables of %s.sql keep their released names", async ([provider, fixture], { skip }) => {
  skip(!providers.includes(provider));
  const db = await createEmptyDatabase(provider);
  await db.script(readFileSync(`test/fixtures/${fixture}.sql`, "utf8"));
  await expectReleasedNames(db, fixture.replace("names/", ""));
});

test.for([
  ["sqlite", "northwind"],
  ["sqlite", "chinook"],
  ["postgresql", "chinook"],
])("on %s, the sample %s keeps its released names", async ([provider, sample], { skip }) => {
  skip(!hasSamples || !providers.includes(provider));
  await expectReleasedNames(await createSampleDatabase(sample, provider), `${sample}-${provider}`);
});
