// AdminJS with its Prisma adapter, without sign-in. ADMINJS names the folder where its packages are installed.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { getDMMF } from "@prisma/get-dmmf";
import { prisma, schemaText } from "./client.mjs";

const folder = process.env.ADMINJS;
const { datamodel } = getDMMF({ datamodel: schemaText });

// The adapter reads the whole data model from `Prisma.dmmf`, which Prisma 7's clients no longer have.
const client = join(folder, "node_modules/@prisma/client");
mkdirSync(client, { recursive: true });
writeFileSync(join(client, "index.js"), `exports.Prisma = ${JSON.stringify({ dmmf: { datamodel } })};`);
writeFileSync(
  join(folder, "packages.mjs"),
  `export { default as AdminJS } from "adminjs"; export { default as express } from "express";
   export { buildRouter } from "@adminjs/express"; export { Database, Resource } from "@adminjs/prisma";`,
);
const { AdminJS, express, buildRouter, Database, Resource } = await import(pathToFileURL(join(folder, "packages.mjs")));

AdminJS.registerAdapter({ Database, Resource });
const admin = new AdminJS({ resources: datamodel.models.map((model) => ({ resource: { model, client: prisma } })) });
const server = express()
  .use("/admin", buildRouter(admin))
  .listen(0, "127.0.0.1", () => console.log(`Listening at: http://127.0.0.1:${server.address().port} `));
