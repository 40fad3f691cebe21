import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { PrismaLibSql } from "@prisma/adapter-libsql";
import { PrismaPg } from "@prisma/adapter-pg";
import { generateClientClass } from "../../../dist/database/prisma-internals/generate-client.js";
import { parseSource } from "../../../dist/schema/build/source.js";

export const schemaText = readFileSync(process.env.SCHEMA, "utf8");

const PrismaClient = await generateClientClass(parseSource(schemaText, "orders").text, process.env.CLIENTS);
const address = process.env.DATABASE;
export const isSqlite = !address.startsWith("postgres");
export const prisma = new PrismaClient({
  adapter: isSqlite
    ? new PrismaLibSql({ url: pathToFileURL(address).href })
    : new PrismaPg({ connectionString: address }),
});
