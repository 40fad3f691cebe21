// Renders Markdown and HTML for pages. Whoever can write the column must not be able to run script or add controls.
import { createRequire } from "node:module";
import type { Field } from "../../../schema/model.js";

type Sanitizer = typeof import("hast-util-sanitize");
type Tree = ReturnType<Sanitizer["sanitize"]>;

/** The parsers are loaded on first use, because most sites have no such field. */
const load = createRequire(import.meta.url);

const maxDepth = 100;

export function isRichText({ widget, secret }: Field): boolean {
  return !secret && (widget === "markdown" || widget === "html");
}

/** Returns safe HTML, or undefined for a text that is nested too deeply to parse. */
export function renderRichText(field: Field, text: string): string | undefined {
  const tree = parse(field, text);
  return tree && (load("hast-util-to-html") as typeof import("hast-util-to-html")).toHtml(tree);
}

/** The words at the start of a text, without its markup. */
export function summarizeRichText(field: Field, text: string): string {
  const listWords = (node: Tree): string =>
    node.type === "text"
      ? node.value
      : "children" in node
        ? node.children.map(listWords).join("") + gapAfter(node)
        : "";
  const tree = parse(field, text.slice(0, 2000));
  return tree ? listWords(tree).replace(/\s+/g, " ").trim() : text;
}

function gapAfter(node: Tree): string {
  return node.type === "element" && /^(p|div|br|li|h\d|t[dh]|blockquote|pre)$/.test(node.tagName) ? " " : "";
}

function parse({ widget }: Field, text: string): Tree | undefined {
  const { fromHtml } = load("hast-util-from-html") as typeof import("hast-util-from-html");
  const { sanitize, defaultSchema } = load("hast-util-sanitize") as Sanitizer;
  const tagNames = [
    ...defaultSchema.tagNames!.filter((name) => name !== "input"),
    "u",
    "figure",
    "figcaption",
    "caption",
  ];
  try {
    const html =
      widget === "markdown" ? (load("marked") as typeof import("marked")).parse(text, { async: false }) : text;
    const tree = sanitize(fromHtml(html, { fragment: true }), {
      ...defaultSchema,
      tagNames,
      strip: ["script", "style"],
    });
    return tidy(tree, 0) ? tree : undefined;
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** Gives each picture the `alt` that a screen reader needs. Returns false if the tree is too deep. */
function tidy(node: Tree, depth: number): boolean {
  if (node.type === "element" && node.tagName === "img") node.properties.alt ??= "";
  return depth <= maxDepth && (!("children" in node) || node.children.every((child) => tidy(child, depth + 1)));
}

/** The address, if a page may load a picture from it. */
export function toPictureUrl(text: string): string | undefined {
  const url = text.trim();
  return /^(https?:\/\/[^\s/]|\/(?![/\\]))\S*$/i.test(url) ? url : undefined;
}
