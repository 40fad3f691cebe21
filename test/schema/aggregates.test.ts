import { describe, expect, test } from "vitest";
import { buildSchema } from "../../src/options/build-schema.js";
import { nodesOf } from "../../src/schema/model.js";
import { parseSource } from "../../src/schema/build/source.js";
import { shop } from "../fixtures/shop.js";

/** `"Line < Order Cascade"` is a model Line with a required key to Order. `keyed` and `optional` are also understood. */
function buildSchemaText(...relations: string[]) {
  const models = new Map<string, string[]>();
  const getModelLines = (name: string) => models.get(name) ?? models.set(name, ["id Int"]).get(name);
  for (const relation of relations) {
    const [child, , parent, ...flags] = relation.split(" ");
    const mark = flags.includes("optional") ? "?" : "";
    const action = flags.find((flag) => /^[A-Z]/.test(flag));
    getModelLines(parent).push(`${child}s ${child}[]`);
    getModelLines(child).push(
      `to${parent} Int${mark}`,
      `of${parent} ${parent}${mark} @relation(fields: [to${parent}], references: [id]${action ? `, onDelete: ${action}` : ""})`,
    );
    if (flags.includes("keyed")) getModelLines(child).push(`@@id([to${parent}, id])`);
  }
  const blocks = [...models].map(
    ([name, lines]) =>
      `model ${name} {\n${lines.join("\n").replace("id Int", lines.join().includes("@@id") ? "id Int" : "id Int @id")}\n}`,
  );
  return `datasource db {\nprovider = "sqlite"\n}\n${blocks.join("\n")}`;
}

function listInlinePaths(schema: string, model: string, models = {}) {
  const root = buildSchema(parseSource(schema, "test.prisma"), { models }).aggregates.get(model);
  return nodesOf(root)
    .slice(1)
    .map(({ path }) => path);
}

describe("with no configuration, a parent", () => {
  test.each([
    ["owns a child that extends its name", ["InvoiceLine < Invoice"], "Invoice", ["InvoiceLines"]],
    ["owns it in any spelling", ["Order_Details < Orders"], "Orders", ["Order_Detailss"]],
    ["owns a child whose key starts with its own", ["Item < Cart keyed"], "Cart", ["Items"]],
    ["owns a child that cascades", ["Item < Cart Cascade"], "Cart", ["Items"]],
    ["does not own a child that merely refers to it", ["Item < Cart"], "Cart", []],
    ["does not own a child whose name only starts alike", ["Cartridge < Cart"], "Cart", []],
    ["does not own a child that can do without it", ["CartItem < Cart optional Cascade"], "Cart", []],
    ["does not own a child that says Restrict", ["CartItem < Cart keyed Restrict"], "Cart", []],
    [
      "does not own by name alone a child that others refer to",
      ["CustomerInvoice < Customer", "Payment < CustomerInvoice"],
      "Customer",
      [],
    ],
    ["loses a child to the parent with the better claim", ["PostVote < User Cascade", "PostVote < Post"], "User", []],
    [
      "loses a tie to the parent with fewer dependants",
      ["Comment < User Cascade", "Comment < Post Cascade", "Post < User"],
      "User",
      [],
    ],
    ["stops at three levels", ["B < A Cascade", "C < B Cascade", "D < C Cascade"], "A", ["Bs", "Bs.Cs"]],
  ])("%s", (_name, relations, model, expected) => {
    expect(listInlinePaths(buildSchemaText(...relations), model)).toEqual(expected);
  });

  test("owns only six of forty cascading children, including the likeliest", () => {
    const many = Array.from({ length: 40 }, (_, index) => `Thing${index} < Team Cascade`);
    const form = listInlinePaths(buildSchemaText(...many, "TeamMember < Team Cascade"), "Team");
    expect([form.length, form.at(-1)]).toEqual([6, "TeamMembers"]);
  });

  test("links records through a join table instead of owning its rows", () => {
    const root = buildSchema(parseSource(shop.schema, "shop.prisma"), {}).aggregates.get("Shop");
    expect([root.children, root.links.map(({ target }) => target.name)]).toEqual([[], ["Product"]]);
  });
});

describe("configuration", () => {
  const chain = buildSchemaText("B < A", "C < B", "D < C", "E < D");

  test("overrides the inferred ownership, to any depth", () => {
    expect(listInlinePaths(chain, "A", { A: { inline: ["Bs.Cs.Ds"] }, D: { inline: ["Es"] } })).toEqual([
      "Bs",
      "Bs.Cs",
      "Bs.Cs.Ds",
      "Bs.Cs.Ds.Es",
    ]);
    expect(listInlinePaths(shop.schema, "Order", { Order: { inline: [] } })).toEqual([]);
  });

  test("nests a self-relation only as deep as the option lists it", () => {
    expect(listInlinePaths(shop.schema, "Role", { Role: { inline: ["children"] } })).toEqual(["children"]);
  });

  test.each([
    [
      { Order: { inline: ["line"] } },
      'models.Order.inline names "line", but Order has no such relation. Did you mean "lines"?',
    ],
    [{ Orders: {} }, 'models names "Orders", but there is no such model. Did you mean "Order"?'],
    [{ Order: { inlines: [] } }, 'Did you mean "inline"?'],
    [{ Order: { inline: "lines" } }, "must be a list of relation names"],
    [{ Order: { inline: ["customer"] } }, "so it is picked and cannot be owned"],
    [{ Order: { inline: ["tags"] } }, "so it is picked and cannot be owned"],
    [{ Parcel: { position: "label" } }, "which is not an Int"],
    [{ Parcel: { position: "shipmentId" } }, "which identifies a row"],
    [{ Ticket: { version: "verson" } }, 'Did you mean "version"?'],
    [{ Ticket: { strict: "yes" } }, "must be true or false"],
  ])("%j is refused", (models, message) => {
    expect(() => listInlinePaths(shop.schema, "Order", models)).toThrow(message);
  });
});
