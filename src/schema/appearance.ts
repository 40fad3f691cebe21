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
  /** A folder of the developer's own files. */
  readonly assets?: string;
  /** The sources to allow besides Regraft's own, by directive. */
  readonly contentSecurityPolicy: Readonly<Record<string, readonly string[]>>;
}
