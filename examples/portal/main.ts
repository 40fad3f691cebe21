// `npm run example`. It takes another database's file as its argument.
import type { AddressInfo } from "node:net";
import { dirname, join } from "node:path";
import { createApp } from "./app.js";
import { connect } from "./database.js";

const file = process.argv[2] ?? ".regraft/demo.db";
const password = process.env.PORTAL_PASSWORD ?? "demo";
const prisma = connect(file);
const { app } = await createApp({ prisma, state: join(dirname(file), "demo"), password });
const { email } = await prisma.contact.findFirstOrThrow({
  where: { email: { not: null }, customer: { orders: { some: { status: "DRAFT" } } } },
});

const server = app.listen(Number(process.env.PORT ?? 3000), "127.0.0.1", (error) => {
  if (error) throw error;
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  console.log(`The portal is at ${origin}, and the admin at ${origin}/admin`);
  console.log(`Sign in to the portal as ${email}, with the password "${password}".`);
});
