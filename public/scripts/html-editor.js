// The editor of the `html` widget. It is loaded only by a form that has one.
import { getDataset, getTarget, nonNull } from "./dom.js";

/** @type {(name: string) => Promise<{ default: any }>} */
const loadLibrary = (name) => import(`./${name}.js`);
const [{ default: Squire }, { default: purify }] = await Promise.all(["squire", "purify"].map(loadLibrary));

/** The tag that each tool toggles, and the methods of Squire that add and remove it. */
const tools = {
  bold: ["B", "bold", "removeBold"],
  italic: ["I", "italic", "removeItalic"],
  heading: ["H2"],
  bullets: ["UL", "makeUnorderedList", "removeList"],
  numbers: ["OL", "makeOrderedList", "removeList"],
  quote: ["BLOCKQUOTE", "increaseQuoteLevel", "decreaseQuoteLevel"],
  link: ["A", "makeLink", "removeLink"],
};
const purifyOptions = {
  RETURN_DOM_FRAGMENT: true,
  USE_PROFILES: { html: true },
  FORBID_TAGS: ["style", "form", "input", "button", "select", "textarea", "dialog", "font"],
  FORBID_ATTR: ["style", "class", "id", "name"],
  ALLOW_DATA_ATTR: false,
};

/** @param {HTMLFormElement} form */
export function startEditors(form) {
  for (const box of form.querySelectorAll(".html-editor[hidden]")) startEditor(/** @type {HTMLElement} */ (box));
}

/** @param {HTMLElement} box */
function startEditor(box) {
  const textarea = /** @type {HTMLTextAreaElement} */ (box.previousElementSibling);
  const [toolbar, root, note] = /** @type {HTMLElement[]} */ ([...box.children]);
  const editor = new Squire(root, {
    blockTag: "P",
    sanitizeToDOMFragment: (/** @type {string} */ html) =>
      document.importNode(purify.sanitize(html, purifyOptions), true),
  });
  /** The text as it was loaded, and as the editor writes it. While that is the same, the value is untouched. */
  let [original, rewritten, current] = ["", "", ""];

  /** @param {boolean} wantsSource */
  const show = (wantsSource) => {
    editor.setHTML((original = current = textarea.value));
    rewritten = readHtml(editor);
    const kept = new Set(listMarkup(rewritten));
    note.hidden = listMarkup(original).every((each) => kept.has(each));
    const isSource = wantsSource || !note.hidden;
    [root.hidden, textarea.hidden] = [isSource, !isSource];
    for (const button of toolbar.querySelectorAll("button")) {
      if (button.dataset.tool === "source") button.ariaPressed = String(isSource);
      else button.disabled = isSource;
    }
  };

  editor.addEventListener("input", () => {
    const html = readHtml(editor);
    const value = html === rewritten ? original : html;
    if (root.hidden || value === textarea.value) return;
    textarea.value = current = value;
    textarea.dispatchEvent(new Event("input", { bubbles: true }));
  });
  editor.addEventListener("pathChange", () => {
    for (const [tool, [tag]] of Object.entries(tools)) {
      nonNull(toolbar.querySelector(`[data-tool=${tool}]`)).ariaPressed = String(editor.hasFormat(tag));
    }
  });
  // A suggestion, and the browser after Back, write into the textarea.
  const follow = () => textarea.hidden && textarea.value !== current && show(false);
  textarea.addEventListener("input", follow);
  addEventListener("pageshow", follow);
  textarea.labels[0]?.addEventListener("click", () => root.focus());
  toolbar.addEventListener("click", (event) => {
    const { tool } = getDataset(getTarget(event));
    if (tool === "source") show(!root.hidden);
    else if (tool) applyTool(editor, /** @type {keyof typeof tools} */ (tool), getDataset(box).linkPrompt);
  });

  const hadFocus = textarea === document.activeElement;
  box.hidden = false;
  show(hadFocus);
}

/** @type {(editor: any, tool: keyof typeof tools, linkPrompt: string) => void} */
function applyTool(editor, tool, linkPrompt) {
  const [tag, add, remove] = tools[tool];
  const isOn = editor.hasFormat(tag);
  if (!add) {
    editor.modifyBlocks((/** @type {DocumentFragment} */ blocks) => rename(blocks, isOn ? tag : "p", isOn ? "p" : tag));
  } else if (isOn || tool !== "link") editor[isOn ? remove : add]();
  else {
    const url = prompt(linkPrompt, "https://");
    if (url && purify.isValidAttribute("a", "href", url)) editor.makeLink(url);
  }
  editor.focus();
}

/** @type {(fragment: DocumentFragment, selector: string, tag: string) => DocumentFragment} */
function rename(fragment, selector, tag) {
  for (const old of fragment.querySelectorAll(selector)) {
    const renamed = fragment.ownerDocument.createElement(tag);
    for (const { name, value } of old.attributes) renamed.setAttribute(name, value);
    renamed.append(...old.childNodes);
    old.replaceWith(renamed);
  }
  return fragment;
}

/**
 * A template's content loads no pictures and runs no script.
 * @param {string} html
 */
function parse(html) {
  const template = Object.assign(document.createElement("template"), { innerHTML: html });
  rename(rename(template.content, "b", "strong"), "i", "em");
  return template;
}

/** @param {{ getHTML(): string }} editor */
function readHtml(editor) {
  const { innerHTML, content } = parse(editor.getHTML());
  return content.textContent?.trim() || content.querySelector("img, hr, table") ? innerHTML : "";
}

/**
 * Lists the tags, attributes and comments of a text, to find out whether the editor has dropped any.
 * @param {string} html
 */
function listMarkup(html) {
  const elements = [...parse(html).content.querySelectorAll(":not(br)")];
  return [
    ...(html.match(/<!--|<!doctype|<\?|<\/?(html|head|body)\b/gi) ?? []),
    ...elements.flatMap(({ tagName, attributes }) => [
      ...(tagName === "P" ? [] : [tagName]),
      ...[...attributes].map(({ name, value }) => `${tagName} ${name}=${value}`),
    ]),
  ];
}
