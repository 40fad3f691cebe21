import assert from "node:assert/strict";
import { serverUrls } from "../support/drivers.js";
import { withContenders } from "./contenders.js";
import { formatFigure, measureInterleaved, printHead, printRow } from "./measure.js";
import { list, open, save } from "./rivals.js";

/** A database in another data centre, and one so far away that the round trips can be told from the time. */
const [nearMs, farMs] = [2, 50];

const jobs = [
  ["List 50 of 100,000 orders", list],
  ["Open an order of 10 lines", (app) => open(app, 1, 10)],
  ["Save 1 changed line of 10", (app) => save(app, 1, 1)],
  ["Save all 10", (app) => save(app, 1, 10)],
];

export function distance(): Promise<void> {
  assert.ok(serverUrls.postgresql, "This needs TEST_POSTGRES_URL.");
  return withContenders({ provider: "postgresql", isRelayed: true }, async (apps) => {
    const names = [...apps.keys()].filter((name) => apps.get(name).form);
    const measure = (run, delayMs: number, rounds: number) => {
      for (const { db } of apps.values()) db.relay.state.delayMs = delayMs;
      return measureInterleaved(
        rounds,
        names.map((name) => () => run(apps.get(name))),
      );
    };
    printHead(`With a delay of ${nearMs} ms: time, and round trips`, ...names);
    for (const [job, run] of jobs) {
      const near = await measure(run, nearMs, 30);
      const far = await measure(run, farMs, 4);
      printRow(
        job,
        ...near.map((ms, at) => `${formatFigure(ms, " ms")}, ${Math.round((far[at] - ms) / (farMs - nearMs))}`),
      );
    }
  });
}
