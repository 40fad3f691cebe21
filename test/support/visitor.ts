import { type CheerioAPI, load } from "cheerio";

export const password = "correct horse";

export class Page {
  private parsed?: CheerioAPI;

  constructor(
    readonly visitor: Visitor,
    readonly status: number,
    readonly headers: Headers,
    readonly html: string,
  ) {}

  get $(): CheerioAPI {
    return (this.parsed ??= load(this.html, this.visitor.fastParsing ? { xml: { xmlMode: false } } : {}));
  }

  get location(): string {
    return this.headers.get("location");
  }

  texts(selector: string): string[] {
    return this.$(selector)
      .toArray()
      .map((element) => this.$(element).text().replace(/\s+/g, " ").trim());
  }

  get notices(): string {
    return this.texts(".notice").join(" | ");
  }

  /** The values on a record's detail page, by label. */
  get facts(): Record<string, string> {
    const text = (element) => this.$(element).text().trim();
    return Object.fromEntries(
      this.$(".facts dt")
        .toArray()
        .map((term) => [text(term), text(this.$(term).next())]),
    );
  }

  /** The validation message of each invalid control, by the control's name. */
  get errors(): Record<string, string> {
    const marked = this.$("[aria-describedby$=-error], [aria-describedby=error]").toArray();
    return Object.fromEntries(
      marked.map(({ attribs }) => [
        attribs.name ?? attribs["data-name"],
        this.$(`[id="${attribs["aria-describedby"]}"]`).text(),
      ]),
    );
  }

  get form(): Form {
    return new Form(this);
  }

  follow(): Promise<Page> {
    if (this.status !== 303) {
      throw new Error(`Expected a redirect, got ${this.status}: ${this.texts("main").join().slice(0, 400)}`);
    }
    return this.visitor.get(this.location);
  }
}

/** The controls of a page's form, as a browser would post them. */
export class Form {
  readonly action: string;
  readonly multipart: boolean;
  formData: [string, string | File][] = [];

  constructor(
    readonly page: Page,
    selector = "main form[method=post]",
  ) {
    const { $ } = page;
    const form = $(selector).first();
    if (form.length === 0) {
      throw new Error(`No form in a page with status ${page.status}: ${page.texts("main").join().slice(0, 400)}`);
    }
    this.action = form.attr("action");
    this.multipart = form.attr("enctype") === "multipart/form-data";
    for (const element of form.find("input[name], select[name], textarea[name]").toArray()) {
      const { name, type, value, checked } = element.attribs;
      if (element.tagName === "select") {
        const options = $(element).find("option").toArray();
        const option = options.find(({ attribs }) => "selected" in attribs) ?? options[0];
        if (option) this.add(name, option.attribs.value);
      } else if (element.tagName === "textarea") this.add(name, $(element).text());
      else if (type === "checkbox" || type === "radio") {
        if (checked !== undefined) this.add(name, value ?? "on");
      } else if (type === "file") this.add(name, new File([], ""));
      else this.add(name, type === "hidden" ? value : (value ?? "").replace(/[\r\n]/g, ""));
    }
  }

  get(name: string): string | undefined {
    return this.all(name)[0];
  }

  all(name: string): string[] {
    return this.formData.filter((pair) => pair[0] === name).map((pair) => pair[1]);
  }

  add(name: string, value: unknown): this {
    this.formData.push([name, value instanceof File ? value : String(value).replace(/\r\n?|\n/g, "\r\n")]);
    return this;
  }

  set(values: Record<string, unknown>): this {
    for (const [name, value] of Object.entries(values)) {
      const index = this.formData.findIndex((pair) => pair[0] === name);
      this.drop((each) => each === name);
      const after = index < 0 ? [] : this.formData.splice(index);
      for (const each of [value].flat()) this.add(name, each);
      this.formData.push(...after);
    }
    return this;
  }

  /** Sets fields of the row with this prefix. */
  fill(row: string, values: Record<string, unknown>): this {
    return this.set(Object.fromEntries(Object.entries(values).map(([name, value]) => [`${row}[${name}]`, value])));
  }

  remove(row: string): this {
    return this.fill(row, { _delete: "on" });
  }

  drop(test: (name: string, value: string) => boolean): this {
    this.formData = this.formData.filter(([name, value]) => !test(name, value));
    return this;
  }

  /**
   * Finds the control-name prefix of the row whose field has this value. Prefixes are opaque, so tests look them up.
   */
  row(field: string, value: unknown): string {
    const found = this.formData.find(([name, text]) => name.endsWith(`[${field}]`) && text === String(value));
    if (!found) throw new Error(`No row has ${field} = ${value}`);
    return found[0].slice(0, -field.length - 2);
  }

  /** Picks a side for every conflict on the page, or one side for each in turn. */
  choose(...sides: ("mine" | "theirs")[]): this {
    for (const [index, conflict] of this.page.$(".conflict").toArray().entries()) {
      const radio = this.page.$(conflict).find(`[data-side=${sides[index] ?? sides[0]}] input`);
      this.set({ [radio.attr("name")]: radio.attr("value") });
    }
    return this;
  }

  submit(visitor = this.page.visitor, headers = {}): Promise<Page> {
    return visitor.post(this.action, this.formData, headers, this.multipart);
  }

  /** Presses an `_action` button, such as the one that adds a row without JavaScript. */
  press(action: string): Promise<Page> {
    if (
      !this.page
        .$("button[name=_action]")
        .toArray()
        .some(({ attribs }) => attribs.value === action)
    ) {
      throw new Error(`No button does ${action}`);
    }
    return this.page.visitor.post(this.action, [...this.formData, ["_action", action]], {}, this.multipart);
  }

  /** Submits the form and follows the redirect. Throws if the response is not a redirect. */
  async save(): Promise<Page> {
    return (await this.submit()).follow();
  }
}

/** A simulated browser. It keeps its cookies, and does not follow redirects automatically. */
export class Visitor {
  cookie = "";
  /** When true, pages are parsed with a faster parser that follows the HTML standard less closely. */
  fastParsing = false;
  /** When true, its posts have the header by which Regraft tells a browser from a program. */
  isBrowser = false;
  /** How its requests reach the site. */
  send = fetch;

  /** `base` is put before each path that lacks it. */
  constructor(
    public origin: string,
    readonly base = "",
    readonly headers = {},
  ) {}

  async request(path: string, init: RequestInit = {}): Promise<Page> {
    const response = await this.send(this.urlOf(path), {
      ...init,
      redirect: "manual",
      headers: { cookie: this.cookie, ...this.headers, ...init.headers },
    });
    const cookies = [...this.cookie.split("; "), ...response.headers.getSetCookie().map((line) => line.split(";")[0])];
    this.cookie = [...new Map(cookies.filter(Boolean).map((pair) => [pair.split("=")[0], pair])).values()].join("; ");
    return new Page(this, response.status, response.headers, await response.text());
  }

  urlOf(path: string): string {
    return this.origin + (path.startsWith(this.base) ? "" : this.base) + path;
  }

  get(path: string): Promise<Page> {
    return this.request(path);
  }

  async download(path: string) {
    const response = await this.send(this.urlOf(path), { headers: { cookie: this.cookie }, redirect: "manual" });
    return {
      status: response.status,
      headers: Object.fromEntries(response.headers),
      bytes: Buffer.from(await response.arrayBuffer()),
    };
  }

  post(path: string, formData: Form["formData"], headers = {}, multipart = false): Promise<Page> {
    const parts = new FormData();
    for (const [name, value] of multipart ? formData : []) parts.append(name, value);
    return this.request(path, {
      method: "POST",
      body: multipart ? parts : new URLSearchParams(formData.map(([name, value]) => [name, value.name ?? value])),
      headers: { origin: this.origin, ...(this.isBrowser && { "upgrade-insecure-requests": "1" }), ...headers },
    });
  }

  async open(path: string): Promise<Form> {
    return (await this.get(path)).form;
  }

  async signIn(username = "admin"): Promise<this> {
    const answer = await (await this.open("/-/login")).set({ username, password }).submit();
    // The home page is not opened, because its figures would go on reading during the test.
    if (answer.status !== 303) await answer.follow();
    return this;
  }
}
