// The baseline for an import: csv-parse and `createMany`, with no matching, validation or history.
import { readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { prisma } from "./client.mjs";

const customers = await prisma.customer.findMany({ select: { id: true, name: true } });
const customerIds = new Map(customers.map(({ id, name }) => [name, id]));
const data = parse(readFileSync(process.argv[2]), { from: 2 }).map(([reference, customer, shipTo, freight]) => ({
  reference,
  customerId: customerIds.get(customer),
  shipTo,
  freight,
}));
await prisma.$transaction(
  async (tx) => {
    for (let at = 0; at < data.length; at += 1000) await tx.order.createMany({ data: data.slice(at, at + 1000) });
  },
  { timeout: 300_000 },
);
await prisma.$disconnect();
