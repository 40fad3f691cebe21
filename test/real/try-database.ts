// Lists, edits, creates, deletes and undoes in every table of a database, and compares the rows after each step.
import { join } from "node:path";
import { inspectDatabase } from "../../src/cli/site/inspect-database.js";
import { parseTarget } from "../../src/database/connections/target.js";
import { buildSchema } from "../../src/options/build-schema.js";
import { isCreatable } from "../../src/schema/model.js";
import { startProcess } from "../support/servers.js";
import { type Page, Visitor } from "../support/visitor.js";
import { copyDatabase } from "./copy-database.js";
import { RowWatcher, findChangedColumns, describeDifferences } from "./row-watcher.js";
import { createSampleValue } from "./sample-values.js";

/** Runs the trial on a copy of the database. `address` may have `?schema=`. */
export async function tryDatabase(address: string) {
  const [original, query] = address.split("?");
  const db = await copyDatabase(original);
  const served = query ? `${db.address}?${query}` : db.address;
  let server;
  try {
    const seconds = [];
    while (seconds.length < 2) {
      await server?.stop();
      const began = performance.now();
      server = await startProcess([served, "--state", join(db.folder, "state")], { cwd: db.folder, nodeFlags: [] });
      seconds.push(Math.round((performance.now() - began) / 100) / 10);
    }
    const { source, facts, catalog, omissions } = await inspectDatabase(parseTarget(served), {});
    const nodes = [...buildSchema(source, {}, facts).aggregates.values()];
    const trial = new Trial(await new Visitor(server.origin).signIn(), new RowWatcher(db, catalog), nodes);
    await trial.run();
    const log = server.output().match(/^\{"level":50.*/gm) ?? [];
    return { models: nodes.length, seconds, ...trial.done, omissions, issues: trial.issues, log: log.slice(0, 5) };
  } finally {
    await server?.stop();
    await db.drop();
  }
}

const summarizePage = (page: Page) =>
  `${page.status} ${
    Object.entries(page.errors)
      .map(([name, error]) => `${name}: ${error}`)
      .join(" ") || page.notices
  }`.slice(0, 300);

const isTime = ({ type, onUpdate }) => type.isMoment || !!onUpdate;

class Trial {
  readonly issues: string[] = [];
  readonly done = { pages: 0, untouched: 0, edited: 0, created: 0, deleted: 0, undone: 0, warned: 0 };

  constructor(
    private readonly user: Visitor,
    private readonly rows: RowWatcher,
    private readonly nodes,
  ) {}

  async run() {
    const { nodes } = this;
    const writable = nodes.filter(({ model }) => !model.readOnly);
    await this.fillEmptyTables(writable);
    for (const path of ["/", "/-/history", "/-/search?q=a"]) await this.visit(path);
    for (const node of nodes) {
      const [record] = await this.openPages(node);
      if (!writable.includes(node)) continue;
      if (record) await this.saveUntouched(record);
      if (record) await this.edit(node, record);
      await this.createAndDelete(node);
    }
  }

  /** Creates records in the empty tables. It repeats, because a table may need a record in another table first. */
  private async fillEmptyTables(nodes) {
    let empty = [];
    for (const node of nodes) {
      if ((await this.listRecordPaths(node)).length === 0 && isCreatable(node.model)) empty.push(node);
    }
    for (let before = Infinity; empty.length < before;) {
      before = empty.length;
      const failed = [];
      for (const node of empty) if ((await this.createSeedRecords(node)) === 0) failed.push(node);
      empty = failed;
    }
  }

  /** Creates three records, or only one if a unique key consists of references, so that a combination stays free. */
  private async createSeedRecords(node): Promise<number> {
    let count = 0;
    const maxRecords = node.model.uniques.some((unique) =>
      unique.every((field) => node.inputs.some((input) => input.reference && input.fields.includes(field))),
    )
      ? 1
      : 3;
    while (count < maxRecords && (await this.create(node)).status === 303) count++;
    return count;
  }

  private async visit(path: string): Promise<Page> {
    const page = await this.user.get(path);
    this.done.pages++;
    if (page.status !== 200) this.issues.push(`${path}: ${summarizePage(page)}`);
    return page;
  }

  /** The paths of the records on a list's first page. */
  private async listRecordPaths({ model }, query = ""): Promise<string[]> {
    const { $ } = await this.user.get(`/${model.name}${query}`);
    const links = $(`main tbody a[href^="/${model.name}/"]`).toArray();
    return [...new Set(links.map(({ attribs }) => attribs.href.split("/").slice(0, 3).join("/")))];
  }

  private async openPages(node): Promise<string[]> {
    const { name, readOnly } = node.model;
    const list = await this.visit(`/${name}`);
    const sorted = list.$("th a").last().attr("href");
    for (const path of [
      `/${name}?q=a`,
      `/${name}/-/relations`,
      ...(sorted ? [sorted] : []),
      ...(readOnly ? [] : [`/${name}/-/import`]),
    ]) {
      await this.visit(path);
    }
    const records = await this.listRecordPaths(node);
    for (const page of records.length === 0 ? [] : readOnly ? [""] : ["", "/history", "/delete"]) {
      await this.visit(records[0] + page);
    }
    return records;
  }

  private async saveUntouched(record: string) {
    const before = await this.rows.snapshot();
    const page = await this.visit(`${record}/edit`);
    if (page.status !== 200) return;
    const answer = await page.form.submit();
    const changed = describeDifferences(await this.rows.since(before));
    if (answer.status !== 303) this.issues.push(`${record}, saved untouched: ${summarizePage(answer)}`);
    else if (changed) this.issues.push(`${record}, saved untouched, changed ${changed}`);
    else this.done.untouched++;
  }

  /** Edits one field and undoes the edit. If the database rejects the value, it tries the next field. */
  private async edit(node, record: string) {
    // Try date-time fields last, because a trigger often sets them.
    const rank = ({ reference, fields: [field] }) =>
      isTime(field) ? 9 : (node.model.key.includes(field) ? 4 : 0) + (reference ? 2 : field.type.isText ? 0 : 1);
    const inputs = node.inputs.filter((input) => !input.readOnly && !input.writeOnly).sort((a, b) => rank(a) - rank(b));
    const before = await this.rows.snapshot();
    let firstRejection: Page;
    for (const input of inputs.flatMap((each) => [each, each])) {
      const page = await this.user.get(`${record}/edit`);
      const value = page.status === 200 ? await this.pickValue(node, input, page.form.get(input.name)) : undefined;
      if (value === undefined) continue;
      const answer = await page.form.set({ [input.name]: value }).submit();
      if (answer.status !== 303) {
        firstRejection ??= answer;
        continue;
      }
      const saved = await answer.follow();
      if (saved.notices.includes("nothing to save")) continue;
      const differences = await this.rows.since(before);
      const own = differences
        .filter(({ table }) => table === node.model.table)
        .flatMap((each) => findChangedColumns(each) ?? []);
      if (input.fields.some(({ column }) => own.includes(column))) this.done.edited++;
      else {
        this.issues.push(
          `${record}, edited in ${input.name}, changed ${describeDifferences(differences) || "nothing"}`,
        );
      }
      // A trigger or a convention that set a timestamp on the edit sets it again on the undo, so ignore those columns.
      const otherDateFields = node.model.fields.filter((field) => isTime(field) && !input.fields.includes(field));
      const timestampColumns = own.filter((column) => otherDateFields.some((field) => field.column === column));
      return this.undo(`${record}, edited`, saved, before, timestampColumns);
    }
    if (firstRejection) this.issues.push(`${record}, edited: ${summarizePage(firstRejection)}`);
  }

  private async createAndDelete(node) {
    const { name } = node.model;
    const before = await this.rows.snapshot();
    const answer = await this.create(node);
    if (answer.status !== 303) this.issues.push(`/${name}, created: ${summarizePage(answer)}`);
    else {
      const differences = await this.rows.since(before);
      if (differences.some(({ removed, added }) => added.length === removed.length + 1)) this.done.created++;
      else this.issues.push(`/${name}, created, changed ${describeDifferences(differences) || "nothing"}`);
      await this.undo(`/${name}, created`, await answer.follow(), before);
    }

    // Prefer an existing record, which may hold values no form can enter. If none can be deleted, delete a new one.
    const records = await this.listRecordPaths(node);
    for (const record of new Set([...records.slice(0, 2), ...records.slice(-2)])) if (await this.delete(record)) return;
    const spare = answer.status === 303 && (await this.create(node)).location;
    if (spare && !(await this.delete(spare))) this.issues.push(`${spare}, which is new, cannot be deleted`);
  }

  /** Deletes a record and undoes the delete. Returns false if the delete page offers no button. */
  private async delete(record: string): Promise<boolean> {
    const page = await this.user.get(`${record}/delete`);
    if (page.$("main button.danger").length === 0) return false;
    const before = await this.rows.snapshot();
    const answer = await page.form.submit();
    const isGone = (await this.rows.since(before)).some(({ removed, added }) => removed.length > added.length);
    if (answer.status !== 303 || !isGone) this.issues.push(`${record}, deleted: ${summarizePage(answer)}`);
    else {
      this.done.deleted++;
      const isWarned = page.$(".outlook.warning").length > 0;
      await this.undo(`${record}, deleted`, await answer.follow(), before, [], isWarned);
    }
    return true;
  }

  private async undo(step: string, saved: Page, before, timestampColumns: string[] = [], isWarned = false) {
    const link = saved.$(".notice a[href*=undo]").attr("href");
    const page = link && (await this.user.get(link));
    if (!page || page.$("main form[method=post]").length === 0) {
      return void this.issues.push(`${step}, has no undo: ${(page ?? saved).notices.slice(0, 200)}`);
    }
    const answer = await page.form.submit();
    const left = (await this.rows.since(before)).filter(
      (each) =>
        !findChangedColumns(each)?.every((column) => timestampColumns.includes(column) || this.isSecret(each, column)),
    );
    if (answer.status !== 303) this.issues.push(`${step}, undone: ${summarizePage(answer)}`);
    else if (left.length > 0 && isWarned) this.done.warned++;
    else if (left.length > 0) this.issues.push(`${step} and undone, differs in ${describeDifferences(left)}`);
    else this.done.undone++;
  }

  /** True for a secret column that had a value. The history omits secrets, so an undo cannot restore it. */
  private isSecret({ table, removed }, column: string): boolean {
    const { fields = [] } = this.nodes.find(({ model }) => model.table === table)?.model ?? {};
    return fields.some((field) => field.column === column && field.secret) && removed.every((row) => row[column]);
  }

  /**
   * Creates a record from its required fields. After a 422 it retries with new values and fills the rejected fields
   * too.
   */
  private async create(node): Promise<Page> {
    let answer: Page;
    const refused = new Set<string>();
    for (let attempt = 0; attempt < 12 && (!answer || answer.status === 422); attempt++) {
      const page = await this.user.get(`/${node.model.name}/-/new`);
      if (page.status !== 200) return page;
      const { form } = page;
      const isTaken = /already has/.test(answer?.notices);
      for (const input of node.inputs) {
        const isUnique = isTaken && input.fields.some((field) => node.model.uniques.flat().includes(field));
        if (!refused.has(input.name) && !isUnique && page.$(`[name="${input.name}"][aria-required]`).length === 0) {
          continue;
        }
        // The first records on offer may all be taken, so search for others.
        const value = await this.pickValue(node, input, undefined, attempt > 3 ? "aeiostnr"[attempt - 4] : "");
        if (value !== undefined) form.set({ [input.name]: value });
      }
      answer = await form.submit();
      for (const name of Object.keys(answer.errors)) refused.add(name);
    }
    return answer;
  }

  private randomState = 1;

  /** Picks a new value for an input. Returns undefined for a reference that has no other record to choose. */
  private async pickValue({ model }, { reference, fields }, current?: string, search = "") {
    if (!reference) return createSampleValue(fields[0]);
    const find = async (text: string) =>
      JSON.parse((await this.user.get(`/${model.name}/-/choices/${reference.name}?q=${text}`)).html);
    const found = await find(search);
    const choices = (found.length > 0 ? found : await find("")).filter(({ value }) => value !== current);
    // A deterministic pseudo-random sequence. A plain counter could keep picking the same combinations.
    this.randomState = (this.randomState * 48_271) % 2_147_483_647;
    return choices[this.randomState % choices.length]?.value;
  }
}
