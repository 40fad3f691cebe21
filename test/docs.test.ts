import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import ts from "typescript";
import { describe, expect, onTestFinished, test } from "vitest";
import { command } from "./support/servers.js";
import { startTutorial } from "./support/tutorial.js";
import { Visitor, password } from "./support/visitor.js";

const pages = ["README.md", ...readdirSync("docs").map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith(".md"),
);
const readProse = (page: string) => readFileSync(page, "utf8").replace(/^```[^]*?^```/gm, "");

/** The anchors that GitHub gives to a page's headings. */
function readAnchors(page: string): string[] {
  const headings = readProse(page).match(/(?<=^#+ ).*/gm);
  return headings.map((text) =>
    text
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );
}

test("every relative link leads to an existing file and heading", () => {
  const broken = pages.flatMap((page) =>
    [...readProse(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)]
      .filter(([, file, anchor]) => {
        const target = file ? join(dirname(page), file) : page;
        return !existsSync(target) || (anchor && !readAnchors(target).includes(anchor));
      })
      .map(([link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});

/** The table rows under a heading, up to the next heading. */
function readTableRows(page: string, heading: string): string[] {
  const section = readFileSync(page, "utf8").split(`# ${heading}\n`)[1].split(/^#+ /m)[0];
  return section.split("\n").filter((line) => line.startsWith("| `"));
}

describe("docs/options.md", () => {
  // The functions are generic, and their options have concrete types only once a client type is given.
  const entry = "instantiated.ts";
  const source = `import * as api from "./dist/index.js";
    export const defineConfig = api.defineConfig<unknown>;
    export const regraft = api.regraft<unknown>, createGraphs = api.createGraphs<unknown>;`;
  const options = { module: ts.ModuleKind.NodeNext, strict: true, types: [] };
  const host = ts.createCompilerHost(options);
  host.readFile = (file) => (file === entry ? source : ts.sys.readFile(file));
  const program = ts.createProgram([entry], options, host);
  const checker = program.getTypeChecker();
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)));

  /** Unwraps `NoInfer` and splits unions. */
  function listVariants(type: ts.Type): ts.Type[] {
    if (type.flags & ts.TypeFlags.Substitution) return listVariants((type as ts.SubstitutionType).baseType);
    return type.isUnion() ? type.types.flatMap(listVariants) : [type];
  }

  /**
   * Follows one step into a type: a property name, `*` for any key or item, `(N)` for a parameter, `await` for a
   * result.
   */
  function stepInto(type: ts.Type, step: string): ts.Type[] {
    if (step === "*") return checker.getIndexInfosOfType(type).map((index) => index.type);
    if (step === "await") return type.getCallSignatures().map((call) => checker.getAwaitedType(call.getReturnType()));
    const symbols = step.startsWith("(")
      ? type.getCallSignatures().map((call) => call.parameters[Number(step[1])])
      : [type.getProperty(step)];
    return symbols.filter(Boolean).map((symbol) => checker.getTypeOfSymbol(symbol));
  }

  /** The property names in the package's published types, at a path that starts with an exported function. */
  function listOptions(path: string): string[] {
    const [name, ...steps] = path.split(".");
    let types = [checker.getTypeOfSymbol(exported.find((symbol) => symbol.name === name))];
    for (const step of steps) types = types.flatMap((type) => stepInto(type, step)).flatMap(listVariants);
    return types
      .filter((type) => type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection) && !checker.isArrayType(type))
      .flatMap((type) => type.getProperties().map((property) => property.name));
  }

  const config = "defineConfig.await";
  const model = `${config}.models.*`;

  test.each([
    ["regraft.(0)", ["Top level", "`createGraphs()` and `regraft()`", "`regraft()` only"]],
    ["createGraphs.(0)", ["Top level", "`createGraphs()` and `regraft()`"]],
    [`${config}.oidc`, ["Single sign-on options"]],
    [`${config}.pages.*`, ["Page options"]],
    [`${config}.dashboard.*`, ["Figure options"]],
    [model, ["Model options"]],
    [`${model}.fields.*`, ["Field options", "Collection options"]],
    [`${model}.actions.*`, ["Action options"]],
    [`${model}.actions.*.fields.*`, ["Action field options"]],
    [`${config}.roles.*`, ["Role options"]],
    [`${config}.roles.*.models.*`, ["Role options for one model"]],
    ["createGraphs.await.save.(2)", ["`graphs.load()` and `graphs.save()`"]],
  ])("has a row for each option of %s, and for no other", (path, headings) => {
    const rows = headings.flatMap((heading) => readTableRows("docs/options.md", heading));
    expect(new Set(rows.map((row) => row.split("`")[1]))).toEqual(new Set(listOptions(path)));
  });

  test.each([
    [`${config}.conventions`, "Top level", "conventions"],
    [`${model}.title`, "Model options", "title"],
    [`${model}.groups.*`, "Model options", "groups"],
    [`${model}.computed.*`, "Model options", "computed"],
    [`${model}.hooks`, "Model options", "hooks"],
    [`${model}.fields.*.widget`, "Field options", "widget"],
  ])("lists the properties of %s", (path, heading, option) => {
    const row = readTableRows("docs/options.md", heading).find((each) => each.startsWith(`| \`${option}\``));
    expect(new Set(/\{ (.*?) \}/.exec(row)[1].split(", "))).toEqual(new Set(listOptions(path)));
  });
});

test("docs/command.md has the same flags as --help", () => {
  const findFlags = (text: string) => new Set(text.match(/--[a-z][a-z-]*/g));
  const usage = execFileSync(process.execPath, [command, "--help"], { encoding: "utf8" });
  expect(findFlags(readTableRows("docs/command.md", "Flags").join())).toEqual(findFlags(usage));
});

test("the tutorial's hook and role do what the page says", async () => {
  const tutorial = await startTutorial({ configured: true });
  onTestFinished(() => tutorial.stop());
  const addClerk = "user add clerk1 --role clerk --attribute region=north --database shop.db";
  execFileSync(process.execPath, [command, ...addClerk.split(" ")], { cwd: tutorial.folder, input: password });
  const clerk = await new Visitor(tutorial.origin).signIn("clerk1");

  const list = await clerk.get("/Invoice");
  expect(new Set(list.html.match(/INV-\d/g))).toEqual(new Set(["INV-1", "INV-3"]));
  expect((await clerk.get("/Invoice/2")).status).toBe(404);

  const page = await clerk.get("/Invoice/1/edit");
  const quantity = page.$("[name$='[quantity]']").attr("name");
  const refused = await page.form.set({ [quantity]: "0" }).submit();
  expect(refused.errors).toEqual({ [quantity]: "Order at least one." });
});
