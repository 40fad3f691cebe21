import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createEmptyDatabase, generateFixtureDdl } from "../support/databases.js";
import { serverUrls } from "../support/drivers.js";
import {
  formatFigure,
  measureInterleaved,
  printHead,
  printRow,
  schemaFile,
  startRegraft,
  timeRequest,
} from "./measure.js";

/**
 * Starts a site with this many orders, of which the first 1,000 have lines. The Note model provides a picker for
 * orders.
 */
async function startSite(orders: number) {
  const db = await createEmptyDatabase("postgresql");
  const schema = `${readFileSync(schemaFile, "utf8").replace("lines      Line[]", "$&\n  notes Note[]")}
model Note {
  id      Int    @id @default(autoincrement())
  orderId Int?
  order   Order? @relation(fields: [orderId], references: [id])
  @@index([orderId])
}`;
  const statements = (await generateFixtureDdl("postgresql", schema, false)).split(";");
  const isTable = (sql: string) => sql.includes("CREATE TABLE");
  await db.script(`${statements.filter(isTable).join(";")};
    INSERT INTO customer SELECT i, 'Customer ' || i, 'City ' || i % 97 FROM generate_series(1, 10000) i;
    INSERT INTO product SELECT i, 'Product ' || i FROM generate_series(1, 5000) i;
    INSERT INTO orders SELECT i, 'SO-' || i, 1 + i % 10000, 'Dock ' || i, i % 900 + 0.25 FROM generate_series(1, ${orders}) i;
    INSERT INTO line (order_id, product_id, quantity, price) SELECT i, k, 2, 9.5 FROM generate_series(1, 1000) i, generate_series(1, 10) k;
    ${statements.filter((sql) => !isTable(sql)).join(";")}`);
  await db.query("VACUUM ANALYZE");
  const file = join(db.folder, "schema.prisma");
  writeFileSync(file, schema.replace('"sqlite"', '"postgresql"'));
  const { user, stop } = await startRegraft(db, file);
  return { user, lateOrderId: orders * 0.9, stop: () => stop().then(db.drop) };
}

/** Each job is a name, a path, and a text that the response must contain. */
const jobs = (lateOrderId: number) => [
  ["First page", "/Order", "SO-50<"],
  ["A page nine tenths in", `/Order?after=${lateOrderId}`, `SO-${lateOrderId + 50}<`],
  ["The same, sorted by an indexed column", "/Order?sort=reference&after=SO-9000,9000", "SO-900"],
  ["A record", "/Order/7", "Product 10<"],
  ["Its form", "/Order/7/edit", "Product 10<"],
  ["Its delete preview", "/Order/7/delete", "SO-7"],
  ["A picker on an indexed label", "/Note/-/choices/order?q=SO-777", "SO-7770"],
];

export async function growth(): Promise<void> {
  assert.ok(serverUrls.postgresql, "This needs TEST_POSTGRES_URL.");
  const sites = [];
  try {
    for (const orders of [10_000, 10_000_000]) sites.push(await startSite(orders));
    printHead("Job, on PostgreSQL", "10,000 orders", "10,000,000", "Ratio");
    for (const [at, [name]] of jobs(0).entries()) {
      const [small, huge] = await measureInterleaved(
        150,
        sites.map(({ user, lateOrderId }) => async () => {
          const [, path, expected] = jobs(lateOrderId)[at];
          const { ms, page } = await timeRequest(user, path);
          assert.ok(page.status === 200 && page.html.includes(expected), `${path} lacks ${expected}`);
          return ms;
        }),
      );
      printRow(name, formatFigure(small, " ms"), formatFigure(huge, " ms"), formatFigure(huge / small, "×"));
    }
    const { ms, page } = await timeRequest(sites[1].user, "/Order?q=nowhere");
    console.log(
      `\nA search that no index serves ended after ${formatFigure(ms / 1000, " s")}, with status ${page.status}.`,
    );
  } finally {
    for (const site of sites) await site.stop();
  }
}
