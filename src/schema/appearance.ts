/** A user interface text, or its plural forms, chosen by the plural category of `{count}`. */
export type Message = string | Readonly<Partial<Record<Intl.LDMLPluralRule, string>> & { other: string }>;

/** A page that the developer defines in the `pages` option. */
export interface CustomPage {
  readonly name: string;
  readonly label: string;
  /** The path of an EJS file. */
  readonly view?: string;
  readonly handler?: (request: object) => unknown;
  readonly roles: readonly string[];
  readonly group?: string;
  readonly hidden: boolean;
}

/** An entry of the `dashboard` option. `query` is that of the address of its list or summary. */
export interface DashboardFigure {
  readonly label: string;
  readonly model: string;
  readonly page: "list" | "summary";
  readonly query: string;
  /** Absent when it is for everyone who can open it. */
  readonly roles?: readonly string[];
}

/** The options that concern the whole site. */
export interface Appearance {
  readonly title?: string;
  /** The path of the logo file. */
  readonly logo?: string;
  readonly accent?: string;
  /** Without a locale, dates are written year first and numbers have no thousands separators. */
  readonly locale?: string;
  readonly language?: string;
  readonly texts: Readonly<Record<string, Message>>;
  readonly pages: readonly CustomPage[];
  /** Absent when the figures of the home page are guessed. */
  readonly dashboard?: readonly DashboardFigure[];
  /** A folder of the developer's own files. */
  readonly assets?: string;
  /** The sources to allow besides Regraft's own, by directive. */
  readonly contentSecurityPolicy: Readonly<Record<string, readonly string[]>>;
}
