/** A user interface text, or its plural forms, chosen by the plural category of `{count}`. */
export type Message = string | Readonly<Partial<Record<Intl.LDMLPluralRule, string>> & { other: string }>;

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
}
