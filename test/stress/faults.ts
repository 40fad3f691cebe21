// What goes wrong during a stress run.
import { setTimeout as sleep } from "node:timers/promises";
import { openDriver } from "../support/drivers.js";
import type { Run } from "./run.js";

/** Kills a server or drops its connections after every so many saves, until the editors have finished. */
export async function crash(run: Run, savesBetweenFaults: number) {
  const { figures, relay } = run;
  for (let count = 1; !run.stopped; await sleep(20)) {
    if (figures.acknowledged < count * savesBetweenFaults) continue;
    const kind = count++ % (relay ? 3 : 1);
    if (kind === 0) await run.killAndRestart(figures.kills++ % 2);
    else {
      figures.drops++;
      if (kind === 1) relay.cut();
      else relay.state.dropAfterCommit = true;
    }
  }
}

/** Locks a table, silences the connections and restarts the database, each for `seconds`. Nobody restarts Regraft. */
export async function strain(run: Run, server, seconds: number) {
  const { db, relay } = run;
  await run.awaitSaveByEveryone();

  const locker = await openDriver(db.provider, db.address);
  await locker.script(db.provider === "mysql" ? `LOCK TABLES "OrderLine" WRITE` : `BEGIN; LOCK TABLE "OrderLine"`);
  await sleep(seconds * 1000);
  await run.awaitStatus("/Product", 200).finally(() => locker.close());
  await run.awaitSaveByEveryone();

  relay.state.silent = true;
  await Promise.all([sleep(seconds * 1000), run.awaitStatus("/Product", 503)]);
  relay.state.silent = false;
  await run.awaitSaveByEveryone();

  await server.restart(() => Promise.all([sleep(seconds * 1000), run.awaitStatus("/-/health", 503)]));
  Object.assign(db, await openDriver(db.provider, db.address));
  await run.awaitSaveByEveryone();
}
