// Creates, opens, saves and deletes a record of every model in a Prisma schema, on a new empty database.
import { join } from "node:path";
import { buildSchema } from "../../src/options/build-schema.js";
import { nodesOf } from "../../src/schema/model.js";
import { parseSource } from "../../src/schema/build/source.js";
import { readSchemaFiles } from "../../src/api/setup/schema-files.js";
import { createEmptyDatabase } from "../support/databases.js";
import { generateDdl } from "../support/schema-engine.js";
import { startProcess } from "../support/servers.js";
import { Visitor } from "../support/visitor.js";
import { generateMysqlDdl } from "./mysql-ddl.js";
import { createSampleValue } from "./sample-values.js";

/** Submits a create form. Returns undefined if a required reference has no record to choose yet. */
async function create(user: Visitor, { model, inputs }) {
  const form = await user.open(`/${model.name}/-/new`);
  for (const {
    name,
    reference,
    fields: [field],
  } of inputs) {
    const control = form.page.$(`[name="${name}"][aria-required]`);
    if (control.length === 0) continue;
    const options = control
      .find("option")
      .toArray()
      .map(({ attribs }) => attribs.value)
      .filter(Boolean);
    if (reference && options.length === 0) return undefined;
    form.set({ [name]: reference ? options[0] : createSampleValue(field) });
  }
  return form.submit();
}

export async function trySchema(path: string) {
  const source = parseSource(readSchemaFiles(path).text, path);
  const nodes = [...buildSchema(source, {}).aggregates.values()];
  const db = await createEmptyDatabase(source.provider);
  const issues: string[] = [];
  let server;
  try {
    await db.script(source.provider === "mysql" ? generateMysqlDdl(source.datamodel) : await generateDdl(source.text));
    const seconds = [];
    while (seconds.length < 2) {
      await server?.stop();
      const began = performance.now();
      server = await startProcess([db.address, "--schema", path, "--state", join(db.folder, "state")], {
        cwd: db.folder,
        nodeFlags: [],
      });
      seconds.push(Math.round((performance.now() - began) / 100) / 10);
    }
    const user = await new Visitor(server.origin).signIn();
    const visit = async (address: string) => {
      const page = await user.get(address);
      if (page.status !== 200 || page.$(".notice.warning").length > 0) {
        issues.push(`${address}: ${page.status} ${page.notices}`);
      }
      return page;
    };

    const [waiting, made] = [new Set(nodes.filter(({ model }) => !model.readOnly)), []];
    for (let before = 0; before !== waiting.size;) {
      before = waiting.size;
      for (const node of [...waiting]) {
        const page = await create(user, node);
        if (page) waiting.delete(node);
        if (page?.status === 303) made.push(page.location);
        else if (page) issues.push(`${node.model.name}: ${page.status} ${page.notices}`);
      }
    }
    issues.push(...[...waiting].map(({ model }) => `${model.name}: nothing to refer to`));
    for (const { model } of nodes) await visit(`/${model.name}?q=t`);
    const controls = [];
    for (const address of made) {
      await visit(address);
      const { form } = await visit(`${address}/edit`);
      controls.push(form.formData.filter(([name]) => !/^_|\[_/.test(name)).length);
      const { notices } = await form.save();
      if (notices !== "There was nothing to save.") issues.push(`${address}: ${notices}`);
    }
    let deleted = 0;
    for (const address of made.toReversed()) {
      const page = await (await visit(`${address}/delete`)).form.submit();
      if (page.status === 303) deleted++;
      else issues.push(`${address}/delete: ${page.status} ${page.notices}`);
    }
    const mostCollections = Math.max(...nodes.map((node) => nodesOf(node).length - 1));
    const mostRelations = Math.max(...nodes.map(({ model }) => model.relations.length));
    const log = issues.length > 0 ? server.output().slice(-3000) : "";
    return {
      models: nodes.length,
      mostRelations,
      created: made.length,
      deleted,
      mostCollections,
      mostControls: Math.max(...controls),
      seconds,
      issues,
      log,
    };
  } finally {
    await server?.stop();
    await db.drop();
  }
}
