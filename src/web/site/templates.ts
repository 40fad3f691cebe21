import { readFileSync, readdirSync, statSync } from "node:fs";
import { join, posix, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import ejs, { type TemplateFunction } from "ejs";
import { SetupError, suggest } from "../../util/setup-error.js";
import type { Translate } from "../i18n/translate.js";
import type { Schema } from "../../schema/schema.js";

const builtInFolder = fileURLToPath(new URL("../../../views", import.meta.url));

type View = (it: object) => string;

/**
 * Compiles each view once. A view receives its view model as `it`, the translator as `t`, and `partial`. A custom view
 * also receives `original`, which renders the built-in view that it replaces.
 */
export class Templates {
  private readonly custom = new Map<string, TemplateFunction>();
  private readonly views = new Map<string, View>();
  private readonly partials = new Map<string, View>();

  /** Throws if the user's views cannot work, so that a mistake shows at the start and not on some later page. */
  constructor(
    private readonly t: Translate,
    { views, aggregates, appearance: { pages, assets } }: Schema,
  ) {
    for (const { name, view } of pages) if (view !== undefined) this.loadPage(name, view);
    if (assets !== undefined && !statSync(assets, { throwIfNoEntry: false })?.isDirectory()) {
      throw new SetupError(`assets names ${assets}, but there is no such folder.`);
    }
    const pageFiles = pages.flatMap(({ view }) => (view === undefined ? [] : resolve(view)));
    if (views !== undefined) this.load(views, pageFiles);
    for (const { model } of aggregates.values()) {
      for (const { name, widget } of model.fields) {
        if (typeof widget !== "object" || this.custom.has(`partials/${widget.partial}`)) continue;
        const file = `partials/${widget.partial}.ejs`;
        const advice =
          views === undefined
            ? `Set the option views to a folder that holds ${file}.`
            : `There is no ${join(views, file)}.`;
        throw new SetupError(
          `models.${model.name}.fields.${name}.widget names the partial "${widget.partial}". ${advice}`,
        );
      }
    }
  }

  render(name: string, it: object): string {
    return (this.views.get(name) ?? this.views.set(name, this.prepare(name)).get(name)!)(it);
  }

  // Replaces EJS's `include`, which resolves a path and copies the locals on each call: too slow for 1,000 rows.
  private readonly partial = (name: string, it: object): string =>
    (this.partials.get(name) ?? this.partials.set(name, this.prepare(posix.join("partials", name))).get(name)!)(it);

  private prepare(name: string): View {
    const { t, partial } = this;
    let template: TemplateFunction | undefined;
    const builtIn: View = (it) => {
      template ??= compile(join(builtInFolder, `${name}.ejs`), false);
      return flattenString(template({ it, t, partial, original: undefined }));
    };
    const custom = this.custom.get(name);
    return custom ? (it) => custom({ it, t, partial, original: (other = it) => builtIn(other) }) : builtIn;
  }

  private loadPage(name: string, file: string): void {
    if (!statSync(file, { throwIfNoEntry: false })?.isFile()) {
      throw new SetupError(`pages.${name}.view names ${file}, but there is no such file.`);
    }
    this.custom.set(`pages/${name}`, compileCustom(file));
  }

  /** `pageFiles` may lie in the same folder. */
  private load(folder: string, pageFiles: readonly string[]): void {
    if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) {
      throw new SetupError(`views names ${folder}, but there is no such folder.`);
    }
    const [known, names] = [listViews(builtInFolder), listViews(folder)];
    for (const name of names) {
      const file = join(folder, `${name}.ejs`);
      if (pageFiles.includes(resolve(file))) continue;
      // Allow a partial with an unknown name, because it may be a widget or be used by another custom view.
      if (!known.includes(name) && !name.startsWith("partials/")) {
        const home = ["partials", "components"].find((each) => known.includes(`${each}/${name}`));
        const topLevel = known.filter((each) => !each.includes("/"));
        const hint = home ? ` Move it into ${home}/.` : suggest(name, topLevel);
        throw new SetupError(`${file} replaces none of Regraft's views.${hint}`);
      }
      this.custom.set(name, compileCustom(file));
    }
  }
}

function listViews(folder: string): string[] {
  const files = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((file) => file.endsWith(".ejs"));
  return files.map((file) => file.slice(0, -".ejs".length).replaceAll("\\", "/"));
}

function compileCustom(file: string): TemplateFunction {
  try {
    return compile(file, true);
  } catch (error) {
    throw new SetupError(`${file} is not valid EJS: ${(error as Error).message.split("\n")[0]}`, { cause: error });
  }
}

/** `compileDebug` names the line of an error, and slows every line down. */
function compile(filename: string, compileDebug: boolean): TemplateFunction {
  const options = {
    filename,
    strict: true,
    destructuredLocals: ["it", "t", "partial", "original"],
    // EJS would otherwise copy the locals on each call. Nothing is inherited, since all four are always given.
    unsafePrototypeLocals: true,
    rmWhitespace: true,
    compileDebug,
    escape,
  };
  return ejs.compile(readFileSync(filename, "utf8"), { ...options, async: false });
}

/** Most texts need no escape, and EJS's own function is slow to find that out. */
function escape(value: unknown): string {
  return typeof value === "string" && !/[&<>"']/.test(value) ? value : ejs.escapeXML(value);
}

/**
 * Makes V8 flatten a concatenated string. Until it is read it is a tree of pieces, and the garbage collector would copy
 * each one.
 */
function flattenString(html: string): string {
  if (html.length > 600 && html.length < 6000) html.charCodeAt(0);
  return html;
}
