import assert from "node:assert/strict";
import { Form } from "../support/visitor.js";
import { withContenders } from "./contenders.js";
import { formatFigure, measureInterleaved, printHead, printRow, timeRequest } from "./measure.js";

/** A counter that gives every save new values, so that each save has something to write. */
let nextValue = 10;

export async function list({ user, list: path }): Promise<number> {
  const { ms, page } = await timeRequest(user, path);
  assert.equal(new Set(page.html.match(/SO-\d+/g)).size, 50);
  return ms;
}

export async function open({ user, form }, id: number, lines: number): Promise<number> {
  const { ms, page } = await timeRequest(user, form(id));
  assert.equal(new Set(page.html.match(/Product \d+</g)).size, lines);
  return ms;
}

/** Opens the form, and times the post that gives each of its first `count` lines a different quantity. */
export async function save({ user, db, form, selector }, id: number, count: number): Promise<number> {
  const { formData } = new Form((await timeRequest(user, form(id))).page, selector);
  const quantities = formData.filter(([name]) => /\d\W+quantity/.test(name));
  for (const pair of quantities.slice(0, count)) pair[1] = String(++nextValue);
  const { ms, page } = await timeRequest(user, form(id), formData);
  assert.ok([302, 303].includes(page.status), `The save gave ${page.status}`);
  assert.deepEqual(
    (await db.values("line", "id quantity", `order_id = ${id}`)).map(([, quantity]) => String(quantity)),
    quantities.map(([, text]) => text),
  );
  return ms;
}

async function saveOne({ user, db, form, edit, selector }): Promise<number> {
  const shipTo = `Dock ${++nextValue}`;
  const formData = edit
    ? Object.entries({ reference: "SO-7", customer: "8", shipTo: "", freight: "7.25" })
    : new Form((await timeRequest(user, form(7))).page, selector).formData;
  formData.find(([name]) => /ship_?to/i.test(name))[1] = shipTo;
  const { ms } = await timeRequest(user, (edit ?? form)(7), formData);
  assert.deepEqual(await db.values("orders", "ship_to", "id = 7"), [[shipTo]]);
  return ms;
}

/** Each job is a name, the goal against Django, the rounds, and a function that returns undefined if unsupported. */
const jobs = [
  ["List 50 of 100,000 orders", 5, 300, list],
  ["Open an order of 10 lines", 8, 150, (app) => app.form && open(app, 1, 10)],
  ["Save 1 changed line of 10", 3, 150, (app) => app.form && save(app, 1, 1)],
  ["Open 100 lines", 30, 30, (app) => app.form && open(app, 2, 100)],
  ["Save 1 of 100", 15, 30, (app) => app.form && save(app, 2, 1)],
  ["Save all 100", 15, 30, (app) => app.form && save(app, 2, 100)],
  ["Open 1,000 lines", 50, 9, (app) => app.form && open(app, 3, 1000)],
  ["Save 1 of 1,000", 40, 9, (app) => app.form && save(app, 3, 1)],
  ["Save all 1,000, each differently", 25, 9, (app) => app.form && save(app, 3, 1000)],
  ["Save one field of an order", undefined, 60, saveOne],
];

export function rivals(provider: string): Promise<void> {
  return withContenders({ provider }, async (apps) => {
    const names = [...apps.keys()];
    printHead(`Job, on ${provider}`, ...names, "Against Django", "Goal");
    for (const [job, goal, rounds, run] of jobs) {
      // The bare handler saves only lines.
      const supportsJob = (name: string) => run !== saveOne || name !== "Bare handler";
      const times = await measureInterleaved(
        rounds,
        names.map((name) => () => (supportsJob(name) ? run(apps.get(name)) : undefined)),
      );
      const ratio = times[names.indexOf("Django admin")] / times[0] || undefined;
      printRow(job, ...times.map((ms) => formatFigure(ms, " ms")), formatFigure(ratio, "×"), formatFigure(goal, "×"));
    }
  });
}
