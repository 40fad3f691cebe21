import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import ejs, { type TemplateFunction } from "ejs";
import type { Translate } from "../view-models/text/translate.js";

const folder = new URL("../../views/", import.meta.url);

/** Compiles each view once. A view sees its view model as `it`, the catalogue as `t`, and `partial`. */
export class Templates {
  private readonly compiled = new Map<string, TemplateFunction>();

  constructor(private readonly t: Translate) {}

  render(name: string, it: object): string {
    return this.templateOf(name)({ it, t: this.t, partial: this.partial });
  }

  // EJS's own include resolves a path and copies the locals each time, which a form of 1,000 rows would feel.
  private readonly partial = (name: string, it: object): string => this.render(`partials/${name}`, it);

  private templateOf(name: string): TemplateFunction {
    let template = this.compiled.get(name);
    if (!template) {
      const filename = fileURLToPath(new URL(`${name}.ejs`, folder));
      const options = { filename, strict: true, destructuredLocals: ["it", "t", "partial"], rmWhitespace: true };
      template = ejs.compile(readFileSync(filename, "utf8"), { ...options, async: false });
      this.compiled.set(name, template);
    }
    return template;
  }
}
