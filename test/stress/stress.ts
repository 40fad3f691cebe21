// The two stress runs. See docs/testing.md.
import { rmSync } from "node:fs";
import { createDatabase } from "../support/databases.js";
import type { Provider } from "../support/drivers.js";
import { startMysql, startPostgresql } from "../support/own-servers.js";
import { startRelay } from "../support/relay.js";
import { crash, strain } from "./faults.js";
import { Run, buildFixture } from "./run.js";

/** Sixteen editors and a direct SQL writer, through kill -9 and dropped connections. */
export async function stress({ provider, saves, savesBetweenFaults, minutes }) {
  const team = { editors: 16, ordersOf: () => [1, 2, 3] };
  const db = await createDatabase(provider, buildFixture(team), true);
  const relay = provider === "sqlite" ? undefined : await startRelay(db.address);
  const run = new Run({ ...team, saves, minutes }, db, relay);
  try {
    return await run.run([() => run.writeDirectly(), () => crash(run, savesBetweenFaults)]);
  } finally {
    relay?.close();
    await db.drop();
  }
}

/** Fifty users, five to an order, on a database server of the run's own. */
export async function stressUnderStrain(provider: Provider, seconds: number) {
  // With this setting a commit survives when the server is killed.
  const server = await (provider === "mysql"
    ? startMysql({ flags: ["--innodb-flush-log-at-trx-commit=2"] })
    : startPostgresql());
  try {
    const team = { editors: 50, ordersOf: (editor: number) => [Math.ceil(editor / 5)] };
    const db = await createDatabase(provider, buildFixture(team), true, server.url);
    const relay = await startRelay(db.address);
    const run = new Run({ ...team, saves: Infinity, minutes: 4 + seconds / 20 }, db, relay);
    return await run.run([() => strain(run, server, seconds).then(() => run.finish())]).finally(async () => {
      relay.close();
      await db.close();
      rmSync(db.folder, { recursive: true });
    });
  } finally {
    await server.stop();
  }
}
