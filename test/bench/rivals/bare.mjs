// The baseline: Express handlers written for these tables, with no sign-in, validation, merge or history.
import ejs from "ejs";
import express from "express";
import { isSqlite, prisma } from "./client.mjs";

const list = ejs.compile(`<table><% for (const order of orders) { %><tr>
  <td><a href="/orders/<%= order.id %>"><%= order.reference %></a></td><td><%= order.customer.name %></td>
  <td><%= order.shipTo %></td><td><%= order.freight %></td></tr><% } %></table><p><%= count %></p>`);

const form = ejs.compile(`<main><form method="post" action="/orders/<%= id %>">
  <input name="reference" value="<%= reference %>"><input name="shipTo" value="<%= shipTo %>">
  <select name="customerId"><option value="<%= customerId %>"><%= customer.name %></option></select>
  <input name="freight" value="<%= freight %>">
  <table><% for (const line of lines) { %><tr>
    <td><select name="<%= line.id %>[productId]"><option value="<%= line.productId %>"><%= line.product.name %></option></select></td>
    <% for (const name of ["quantity", "price", "note"]) { %><td><input name="<%= line.id %>[<%= name %>]" value="<%= line[name] %>"></td><% } %>
  </tr><% } %></table></form></main>`);

const app = express();

app.get("/orders", async (_request, response) => {
  const orders = await prisma.order.findMany({ take: 50, include: { customer: true }, orderBy: { id: "asc" } });
  response.send(list({ orders, count: await prisma.order.count() }));
});

app.get("/orders/:id", async ({ params }, response) => {
  const include = { customer: true, lines: { include: { product: true }, orderBy: { id: "asc" } } };
  response.send(form(await prisma.order.findUnique({ where: { id: Number(params.id) }, include })));
});

app.post("/orders/:id", express.text({ type: "*/*", limit: "10mb" }), async ({ params, body }, response) => {
  const posted = new Map(new URLSearchParams(body));
  await prisma.$transaction(async (tx) => {
    const { lines } = await tx.order.findUnique({ where: { id: Number(params.id) }, include: { lines: true } });
    const changed = lines
      .map(({ id, quantity }) => [id, Number(posted.get(`${id}[quantity]`)), quantity])
      .filter(([, mine, stored]) => mine !== stored);
    if (changed.length === 0) return;
    await tx.$executeRawUnsafe(
      isSqlite
        ? "UPDATE line SET quantity = value ->> 1 FROM json_each(?) WHERE line.id = value ->> 0"
        : "UPDATE line SET quantity = (value ->> 1)::int FROM json_array_elements($1::json) WHERE line.id = (value ->> 0)::int",
      JSON.stringify(changed),
    );
  });
  response.redirect(303, `/orders/${params.id}`);
});

const server = app.listen(0, "127.0.0.1", () =>
  console.log(`Listening at: http://127.0.0.1:${server.address().port} `),
);
