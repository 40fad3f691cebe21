import { onTestFinished } from "vitest";
import { secondsFor } from "../../src/options/limits.js";
import { createTables } from "./tables.js";

/** Spares one test the wait. */
export function shortenTimeLimits(more = {}) {
  const before = { ...secondsFor };
  Object.assign(secondsFor, { list: 2, summary: 2, ...more });
  onTestFinished(() => void Object.assign(secondsFor, before));
}

/** A table `item` of 300 rows, and a view `slow` that needs hours for its first row. */
export function createSlowView(provider) {
  const rows = Array.from({ length: 300 }, (_, index) => `(${index + 1}, ${index % 7})`).join();
  return createTables(
    provider,
    `CREATE TABLE item (id integer PRIMARY KEY, amount integer NOT NULL);
     INSERT INTO item VALUES ${rows};
     CREATE VIEW slow AS SELECT a.amount, count(*) AS pairs FROM item a, item b, item c, item d, item e
       WHERE a.id + b.id + c.id + d.id + e.id > 7 GROUP BY a.amount;`,
  );
}
