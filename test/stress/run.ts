// Concurrent editors on two servers, and the check that none of their saves is lost.
import { setTimeout as sleep } from "node:timers/promises";
import { shop } from "../fixtures/shop.js";
import { hashCheaply } from "../support/cheap-hash.js";
import type { FixtureDatabase } from "../support/databases.js";
import type { startRelay } from "../support/relay.js";
import { type Process, startProcess, prepareStateFolder } from "../support/servers.js";
import { type Form, type Page, Visitor, password } from "../support/visitor.js";

interface Team {
  editors: number;
  ordersOf(editor: number): number[];
}

interface Settings extends Team {
  saves: number;
  minutes: number;
}

const upTo = (count: number) => Array.from({ length: count }, (_, index) => index + 1);
/** The order and the editor of each line. An editor's number is the line's product. */
const listLines = ({ editors, ordersOf }: Team) =>
  upTo(editors).flatMap((productId) => ordersOf(productId).map((orderId) => ({ orderId, productId })));

/**
 * Each editor has a line in each of their orders. A save raises its quantity and replaces its one remark with the same
 * number, so a half-saved aggregate shows as a mismatch. Every fourth save also increments the order's counter.
 */
export function buildFixture(team: Team) {
  const lines = listLines(team);
  const orders = [...new Set(lines.map(({ orderId }) => orderId))];
  const rows = {
    Customer: shop.rows.Customer,
    Product: upTo(team.editors).map((id) => ({ id, name: `Editor ${id}` })),
    Order: orders.map((id) => ({
      id,
      reference: `R${id}`,
      customerId: 1,
      shipTo: "0 by nobody",
      updatedAt: new Date(),
    })),
    OrderLine: lines.map((line) => ({ ...line, quantity: 1, updatedAt: new Date() })),
    Remark: lines.map((line) => ({ ...line, words: "1" })),
  };
  return { ...shop, rows };
}

export class Run {
  readonly figures = {
    acknowledged: 0,
    conflicts: 0,
    resent: 0,
    directWrites: 0,
    kills: 0,
    drops: 0,
    historyEntries: 0,
    slowestAnswerMs: 0,
    seconds: 0,
  };
  readonly issues: string[] = [];
  private readonly quantities = new Map<string, number>();
  private savedSince?: Set<number>;
  private onlooker: Visitor;
  private readonly counters = new Map<number, number>();
  private readonly servers: Process[] = [];
  private readonly began = Date.now();
  private started = 0;
  stopped = false;

  constructor(
    private readonly settings: Settings,
    readonly db: FixtureDatabase,
    readonly relay?: Awaited<ReturnType<typeof startRelay>>,
  ) {
    for (const { orderId, productId } of listLines(settings)) {
      this.quantities.set(`${orderId}/${productId}`, 1);
      this.counters.set(orderId, 0);
    }
  }

  async run(alongside: (() => Promise<void>)[]) {
    const editors = upTo(this.settings.editors);
    try {
      for (const index of [0, 1]) await this.start(index);
      const names = [0, ...editors].map((editor) => `user${editor}`);
      const user = { passwordHash: hashCheaply(password), role: "editor", attributes: "{}", createdAt: new Date() };
      await this.db.insert(
        "regraft_user",
        names.map((id) => ({ id, username: id, ...user })),
      );
      const visitors = [];
      for (const name of names) {
        visitors.push(await Object.assign(new Visitor(this.servers[0].origin), { fastParsing: true }).signIn(name));
      }
      this.onlooker = visitors[0];
      const background = alongside.map((work) => this.recordFailure(work()));
      await Promise.all(editors.map((editor) => this.recordFailure(this.edit(editor, visitors[editor]))));
      this.stopped = true;
      await Promise.all(background);
      await this.checkFinalState();
      return { ...this.figures, issues: this.issues };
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
  private async sendUntilAnswered(visitor: Visitor, send: () => Promise<Page>, typed?: string): Promise<Page> {
    for (;;) {
      visitor.origin = this.servers[Math.round(Math.random())].origin;
      const sent = Date.now();
      const page = await send().catch(() => undefined);
      this.figures.slowestAnswerMs = Math.max(this.figures.slowestAnswerMs, Date.now() - sent);
      if (page?.status === 503 && typed && !page.html.includes(typed)) this.issues.push("A 503 came without the form.");
      if (page?.status === 500) {
        this.issues.push(`A 500: ${this.servers.map((server) => server.output().slice(-1500))}`);
      }
      if (page && page.status < 500) return page;
      this.figures.resent++;
      await this.pause("the last save");
    }
  }

  private async edit(editor: number, visitor: Visitor) {
    const orders = this.settings.ordersOf(editor);
    while (this.started < this.settings.saves && !this.stopped) {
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

      let page = await this.sendUntilAnswered(visitor, () => form.submit(), "[remarks][new1][words]");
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
      this.savedSince?.add(editor);
      while (this.savedSince?.has(editor)) await this.pause("the others had saved");
    }
  }

  async writeDirectly() {
    const { db } = this;
    const orders = [...this.counters.keys()];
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

  /** The editors end the saves that they have begun. */
  finish() {
    this.settings.saves = 0;
  }

  async killAndRestart(index: number) {
    await this.servers[index].stop("SIGKILL");
    await this.start(index);
  }

  /** Those who have saved wait for the rest, and then all are at work again. */
  async awaitSaveByEveryone() {
    this.savedSince = new Set();
    while (this.savedSince.size < this.settings.editors) await this.pause("everyone had saved");
    this.savedSince = undefined;
    await sleep(1000);
  }

  /** Asks each server until it gives this status. */
  async awaitStatus(path: string, status: number) {
    for (const { origin } of this.servers) {
      while ((await Object.assign(this.onlooker, { origin }).get(path)).status !== status) {
        await this.pause(`${path} was a ${status}`);
      }
    }
  }

  private async pause(waitingFor: string) {
    if (this.stopped || Date.now() > this.began + this.settings.minutes * 60_000) {
      throw new Error(`Stopped before ${waitingFor}.`);
    }
    await sleep(100);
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
    for (const { id, shipTo } of await this.db.query(`SELECT "id", "shipTo" FROM "Order"`)) {
      if (parseInt(shipTo) !== this.counters.get(id)) {
        this.issues.push(`The counter of order ${id} is ${shipTo}, not ${this.counters.get(id)}.`);
      }
    }
    this.figures.historyEntries = (await this.db.query(`SELECT "token" FROM "regraft_change"`)).length;
    if (this.figures.historyEntries !== this.figures.acknowledged) {
      this.issues.push("History and acknowledged saves differ in number.");
    }
    this.figures.seconds = Math.round((Date.now() - this.began) / 1000);
  }
}
