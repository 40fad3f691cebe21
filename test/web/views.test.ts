import { readFileSync, readdirSync } from "node:fs";
import { expect, test } from "vitest";

const maxLineLength = 140;

/** For each view, the values that it may print unescaped because they are HTML that Regraft has already rendered or sanitized. */
const renderedHtml: Record<string, string[]> = {
  "custom-page.ejs": ["it.content"],
  "layout.ejs": ["it.body"],
  "progress.ejs": ["it.steps"],
  "user.ejs": ["attributes"],
  "partials/cell.ejs": ["it.html"],
  "partials/form-control.ejs": ["attributes", "control.preview"],
  "partials/form-file.ejs": ["attributes"],
  "partials/form-secret.ejs": ["attributes"],
};

const views = readdirSync("views", { recursive: true, encoding: "utf8" })
  .filter((file) => file.endsWith(".ejs"))
  .map((file) => ({ name: file.replaceAll("\\", "/"), source: readFileSync(`views/${file}`, "utf8") }));

/** True when the expression is one call of `partial` with nothing after it. */
function isPartialCall(expression: string): boolean {
  let rest = expression.replace(/"[^"]*"|'[^']*'|`[^`]*`/g, "");
  // Each pass replaces the innermost parentheses, so that a single call ends as `partial@`.
  while (/\([^()]*\)/.test(rest)) rest = rest.replace(/\([^()]*\)/g, "@");
  return rest === "partial@";
}

/** Lists the distinct expressions that a view prints with `<%-`, other than partials. */
function findUnescaped(source: string): string[] {
  const expressions = [...source.matchAll(/<%-(.*?)[-_]?%>/gs)].map(([, expression]) => expression.trim());
  return [...new Set(expressions.filter((expression) => !isPartialCall(expression)))];
}

test(`no line of a view is longer than ${maxLineLength} characters`, () => {
  const longLines = views.flatMap(({ name, source }) =>
    source.split(/\r?\n/).flatMap((line, index) => (line.length > maxLineLength ? [`${name}:${index + 1}`] : [])),
  );
  expect(longLines).toEqual([]);
});

test("partials/ gains no file, since a user may have one of that name. New templates go into components/", () => {
  expect(readdirSync("views/partials")).toHaveLength(35);
});

test("views escape everything but partials and the listed HTML", () => {
  const unescaped = views.map(({ name, source }) => [name, findUnescaped(source)] as const);
  expect(Object.fromEntries(unescaped.filter(([, expressions]) => expressions.length > 0))).toEqual(renderedHtml);
});

test.each([
  ["<%- it.title %>", ["it.title"]],
  ["<%-it.title-%>", ["it.title"]],
  ['<%- partial("cell", it) + it.title %>', ['partial("cell", it) + it.title']],
  ['<%- partial("cell", it) + t("key") %>', ['partial("cell", it) + t("key")']],
  ['<%- partial("cell", {\n  text: t(")"),\n}) -%><%= it.title %>', []],
])("the escaping check reads %j as printing %j unescaped", (source, expected) => {
  expect(findUnescaped(source)).toEqual(expected);
});
