// A host application whose own controllers use `createForms`, at the admin's addresses, so that one suite tests both.

import express from "express";
import { afterAll, beforeAll, beforeEach } from "vitest";
import { createForms } from "../../src/index.js";
import { type Fixture, createDatabase } from "./databases.js";
import { type Provider, providers } from "./drivers.js";
import { captureOutput, createPrismaClient } from "./host.js";
import { listenOn } from "../support/listen.js";
import { prepareStateFolder } from "./servers.js";
import { useSite } from "./site.js";
import { Visitor } from "./visitor.js";

/** The admin's forms on each provider, and a host's own on SQLite, since both share the code below the form. */
export const providerEditors = [
  ...providers.map((provider) => ({ provider, editor: "the admin" })),
  { provider: "sqlite", editor: "createForms" },
];

/** All that the admin's forms of the shop fixture have. */
const shopFields = {
  Order: [
    ...["reference", "customer", "currency", "shipTo", "freight", "rush", "firstDay", "lastDay", "updatedAt", "tags"],
    { lines: ["product", "quantity", "updatedAt", { remarks: ["words"] }] },
    { shipments: ["code", "carrier", { parcels: ["label", "weight"] }] },
  ],
  Customer: ["name", { contacts: ["name", "phone"] }],
  Contract: ["title", "terms", { clauses: ["wording"] }],
  Ticket: ["title", "assignee", { steps: ["name"] }],
  User: ["name", "passwordHash", "role", { membership: ["seats"] }, { address: ["city"] }],
};

/** Serves a form for each model in `definitions`. The header `x-user` says who the visitor is. */
export async function serveForms(db, definitions, options = {}, app = express()) {
  const prisma = await createPrismaClient(db);
  const { opened: forms, logged } = await captureOutput(() =>
    createForms({ prisma, schema: db.schemaFile, state: prepareStateFolder(db.folder), ...options }),
  );
  const handlers = Object.fromEntries(
    Object.entries(definitions).map(([name, each]) => [name, forms.define(name, each)]),
  );
  const target = ({ params: { id }, headers }) => ({
    where: id && { id: Number(id) },
    user: JSON.parse(headers["x-user"] ?? '{ "id": 1, "name": "admin" }'),
  });
  const render = (request, form) => `<main>${form.html({ action: request.path })}</main>`;
  let messages = [];
  app
    .route(["/:model/:id/edit", "/:model/-/new"])
    .get(async (request, response) => {
      const form = await handlers[request.params.model].open(target(request));
      return form ? response.send(render(request, form)) : response.sendStatus(404);
    })
    .post(async (request, response) => {
      const result = await handlers[request.params.model].submit(request, target(request));
      if (!result.saved) return response.status(result.status).send(render(request, result.form));
      messages = result.messages;
      response.redirect(303, `/${request.params.model}/${result.entity.id}`);
    });
  app.get("/:model/:id", (_request, response) => response.send(`<p class="notice">${messages.join(" ")}</p>`));
  const { origin, stop } = await listenOn(app);
  return {
    forms,
    origin,
    logged,
    user: new Visitor(origin),
    async stop() {
      stop();
      await forms.close();
      await prisma.$disconnect();
    },
  };
}

export function serveShopForms(db, fixture: Fixture) {
  const definitions = Object.entries(shopFields).map(([name, fields]) => [name, { fields }]);
  return serveForms(db, Object.fromEntries(definitions), fixture.config);
}

/** Like `useSite` for the shop fixture, with the forms that `editor` names. */
export function useEditor(editor: string, provider: Provider, fixture: Fixture, stateInDatabase = false) {
  if (editor === "the admin") return useSite(provider, fixture, stateInDatabase);
  const app = {};
  beforeAll(async () => {
    app.db = await createDatabase(provider, fixture, stateInDatabase);
    Object.assign(app, await serveShopForms(app.db, fixture));
  });
  beforeEach(() => app.db.reset());
  afterAll(async () => {
    await app.stop?.();
    await app.db?.drop();
  });
  return app;
}
