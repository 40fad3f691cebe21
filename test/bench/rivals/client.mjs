import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { PrismaLibSql } from "@prisma/adapter-libsql";
import { generateClientClass } from "../../../dist/database/prisma-internals/generate-client.js";
import { parseSource } from "../../../dist/schema/build/source.js";

export const schemaText = readFileSync(new URL("../orders.prisma", import.meta.url), "utf8");

const PrismaClient = await generateClientClass(parseSource(schemaText, "orders").text, process.env.CLIENTS);
export const prisma = new PrismaClient({
  adapter: new PrismaLibSql({ url: pathToFileURL(process.env.DATABASE).href }),
});
