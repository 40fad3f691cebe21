// AdminJS with its Prisma adapter, without sign-in. ADMINJS names the folder where its packages are installed.
import { writeFileSync } from "node:fs";
import { register } from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { getDMMF } from "@prisma/get-dmmf";
import { prisma, schemaText } from "./client.mjs";

const folder = process.env.ADMINJS;
const { datamodel } = getDMMF({ datamodel: schemaText });

// The adapter reads the whole data model from `Prisma.dmmf`, which Prisma 7's clients no longer have.
const toDataUrl = (text) => `data:text/javascript,${encodeURIComponent(text)}`;
const client = toDataUrl(`export const Prisma = ${JSON.stringify({ dmmf: { datamodel } })};`);
register(
  toDataUrl(`export const resolve = (name, context, next) =>
    name === "@prisma/client" ? { url: ${JSON.stringify(client)}, shortCircuit: true } : next(name, context);`),
);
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
