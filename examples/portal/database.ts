import { pathToFileURL } from "node:url";
import { PrismaLibSql } from "@prisma/adapter-libsql";
import { PrismaClient } from "../../prisma/generated/index.js";

export type { PrismaClient };

export function connect(file: string): PrismaClient {
  return new PrismaClient({ adapter: new PrismaLibSql({ url: pathToFileURL(file).href }) });
}
