// Stress test: concurrent editors on two servers, a direct SQL writer, kill -9 and dropped connections. See
// docs/merging.md.
import { setTimeout as sleep } from "node:timers/promises";
import { shop } from "../fixtures/shop.js";
import { storeCheapAdminHash } from "../support/cheap-hash.js";
import { type FixtureDatabase, createDatabase } from "../support/databases.js";
import type { Provider } from "../support/drivers.js";
import { startRelay } from "../support/relay.js";
import { type Process, startProcess, prepareStateFolder } from "../support/servers.js";
import { type Form, type Page, Visitor, password } from "../support/visitor.js";

export interface Settings {
  provider: Provider;
  saves: number;
  /** The number of saves between two injected faults (a killed server or a dropped connection). */
  savesBetweenFaults: number;
  minutes: number;
}

const editors = Array.from({ length: 16 }, (_, index) => index + 1);
const orders = [1, 2, 3];

/**
 * Each editor has a line in every order. A save raises its quantity and replaces its one remark with the same number,
 * so a half-saved aggregate shows as a mismatch. Every fourth save also increments a counter that all editors share.
 */
const rows = {
  Customer: shop.rows.Customer,
  Product: editors.map((id) => ({ id, name: `Editor ${id}` })),
  Order: orders.map((id) => ({ id, reference: `R${id}`, customerId: 1, shipTo: "0 by nobody", updatedAt: new Date() })),
  OrderLine: orders.flatMap((orderId) =>
    editors.map((productId) => ({ orderId, productId, quantity: 1, updatedAt: new Date() })),
  ),
  Remark: orders.flatMap((orderId) => editors.map((productId) => ({ orderId, productId, words: "1" }))),
};

class Run {
  readonly figures = {
    acknowledged: 0,
    conflicts: 0,
    resent: 0,
    directWrites: 0,
    kills: 0,
    drops: 0,
    historyEntries: 0,
    seconds: 0,
  };
  readonly issues: string[] = [];
  private readonly quantities = new Map(rows.OrderLine.map(({ orderId, productId }) => [`${orderId}/${productId}`, 1]));
  private readonly counters = new Map(orders.map((id) => [id, 0]));
  private readonly servers: Process[] = [];
  private readonly began = Date.now();
  private started = 0;
  private stopped = false;

  constructor(
    private readonly settings: Settings,
    private readonly db: FixtureDatabase,
    private readonly relay?: Awaited<ReturnType<typeof startRelay>>,
  ) {}

  async run() {
    try {
      for (const index of [0, 1]) await this.start(index);
      await storeCheapAdminHash(this.db, password);
      const visitors = await Promise.all(
        editors.map(() => Object.assign(new Visitor(this.servers[0].origin), { fastParsing: true }).signIn()),
      );
      const background = [this.recordFailure(this.writeDirectly()), this.recordFailure(this.injectFaults())];
      await Promise.all(editors.map((editor, index) => this.recordFailure(this.edit(editor, visitors[index]))));
      this.stopped = true;
      await Promise.all(background);
      await this.checkFinalState();
    } finally {
      this.stopped = true;
      await Promise.all(this.servers.map((server) => server.stop("SIGKILL")));
    }
  }

  private recordFailure(work: Promise<void>) {
    return work.catch((error) => {
      this.issues.push(String(error));
      this.stopped = true;
    });
  }

  /** Starts a server with its own state folder, so that the servers share only the database. */
  private async start(index: number) {
    const { db } = this;
    const args = [
      this.relay?.address ?? db.address,
      "--schema",
      db.schemaFile,
      "--state",
      prepareStateFolder(db.folder, `state${index}`),
    ];
    const server = (this.servers[index] = await startProcess(args, { cwd: db.folder }));
    server.child.on(
      "exit",
      (code) => code !== null && this.issues.push(`A server ended by itself: ${server.output().slice(-2000)}`),
    );
  }

  /** Sends a request to either server until one answers it, as a user who keeps pressing the button would. */
  private async sendUntilAnswered(visitor: Visitor, send: () => Promise<Page>): Promise<Page> {
    for (;;) {
      if (this.stopped || Date.now() > this.began + this.settings.minutes * 60_000) {
        throw new Error("Stopped before the last save.");
      }
      visitor.origin = this.servers[Math.round(Math.random())].origin;
      const page = await send().catch(() => undefined);
      if (page?.status === 500) {
        this.issues.push(`A 500: ${this.servers.map((server) => server.output().slice(-1500))}`);
      }
      if (page && page.status < 500) return page;
      this.figures.resent++;
      await sleep(100);
    }
  }

  private async edit(editor: number, visitor: Visitor) {
    while (this.started < this.settings.saves) {
      const editsCounter = this.started++ % 4 === 0;
      const order = orders[Math.floor(Math.random() * orders.length)];
      const last = this.quantities.get(`${order}/${editor}`);
      let form: Form = (await this.sendUntilAnswered(visitor, () => visitor.get(`/Order/${order}/edit`))).form;
      const line = form.row("productId", editor);
      if (form.get(`${line}[quantity]`) !== String(last)) {
        this.issues.push(`Editor ${editor} saved ${last}, and found ${form.get(`${line}[quantity]`)}.`);
      }
      const [remark] = form.formData.find(([name]) => name.startsWith(`${line}[remarks]`) && name.endsWith("[words]"));
      form
        .remove(remark.slice(0, -"[words]".length))
        .fill(line, { quantity: last + 1 })
        .fill(`${line}[remarks][new1]`, { words: last + 1 });
      const raise = (from: string) => ({ shipTo: `${parseInt(from) + 1} by ${editor}` });
      if (editsCounter) form.set(raise(form.get("shipTo")));

      let page = await this.sendUntilAnswered(visitor, () => form.submit());
      while (page.status === 409 && editsCounter) {
        this.figures.conflicts++;
        form = page.form.choose("mine").set(raise(page.texts("[data-side=theirs] .side-value")[0]));
        page = await this.sendUntilAnswered(visitor, () => form.submit());
      }
      if (page.location !== `/Order/${order}`) {
        throw new Error(`A save ended in ${page.status}: ${page.notices} ${page.texts(".conflict")}`);
      }
      this.quantities.set(`${order}/${editor}`, last + 1);
      if (editsCounter) this.counters.set(order, this.counters.get(order) + 1);
      this.figures.acknowledged++;
    }
  }

  private async writeDirectly() {
    const { db } = this;
    while (!this.stopped) {
      const order = orders[this.figures.directWrites % orders.length];
      await db.query(db.provider === "sqlite" ? "BEGIN IMMEDIATE" : "BEGIN");
      const [{ shipTo }] = await db.query(
        `SELECT "shipTo" FROM "Order" WHERE "id" = ? ${db.provider === "sqlite" ? "" : "FOR UPDATE"}`,
        order,
      );
      await db.query(`UPDATE "Order" SET "shipTo" = ? WHERE "id" = ?`, `${parseInt(shipTo) + 1} by SQL`, order);
      await db.query("COMMIT");
      this.counters.set(order, this.counters.get(order) + 1);
      this.figures.directWrites++;
      await this.checkConsistency();
      await sleep(1000);
    }
  }

  private async injectFaults() {
    for (let count = 1; !this.stopped; await sleep(20)) {
      if (this.figures.acknowledged < count * this.settings.savesBetweenFaults) continue;
      const kind = count++ % (this.relay ? 3 : 1);
      if (kind === 0) {
        const index = this.figures.kills++ % 2;
        await this.servers[index].stop("SIGKILL");
        await this.start(index);
      } else {
        this.figures.drops++;
        if (kind === 1) this.relay.cut();
        else this.relay.state.dropAfterCommit = true;
      }
    }
  }

  /** Checks that no aggregate is half saved. It uses one statement, so that it reads one consistent snapshot. */
  private async checkConsistency() {
    const found = await this.db.query(
      `SELECT l."orderId", l."productId", l."quantity", r."words" FROM "OrderLine" l
       LEFT JOIN "Remark" r ON r."orderId" = l."orderId" AND r."productId" = l."productId"`,
    );
    const mismatched = found.filter(({ quantity, words }) => String(quantity) !== words);
    if (mismatched.length > 0 || found.length !== this.quantities.size) {
      this.issues.push(`Half saved: ${found.length} rows, ${JSON.stringify(mismatched)}`);
    }
    return found;
  }

  private async checkFinalState() {
    for (const { orderId, productId, quantity } of await this.checkConsistency()) {
      const expected = this.quantities.get(`${orderId}/${productId}`);
      if (quantity !== expected) this.issues.push(`Line ${orderId}/${productId} is ${quantity}, not ${expected}.`);
    }
    for (const [id, shipTo] of await this.db.values("Order", "id shipTo")) {
      if (parseInt(shipTo) !== this.counters.get(id)) {
        this.issues.push(`The counter of order ${id} is ${shipTo}, not ${this.counters.get(id)}.`);
      }
    }
    this.figures.historyEntries = (await this.db.values("regraft_change", "token")).length;
    if (this.figures.historyEntries !== this.figures.acknowledged) {
      this.issues.push("History and acknowledged saves differ in number.");
    }
    this.figures.seconds = Math.round((Date.now() - this.began) / 1000);
  }
}

export async function stress(settings: Settings) {
  const db = await createDatabase(settings.provider, { ...shop, rows }, true);
  const relay = settings.provider === "sqlite" ? undefined : await startRelay(db.address);
  const run = new Run(settings, db, relay);
  try {
    await run.run();
    return { ...run.figures, issues: run.issues };
  } finally {
    relay?.close();
    await db.drop();
  }
}
