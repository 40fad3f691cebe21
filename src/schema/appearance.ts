/** A text of the interface, or its forms by the plural category of `{count}`. */
export type Message = string | Readonly<Partial<Record<Intl.LDMLPluralRule, string>> & { other: string }>;

/** The options that concern the whole site. */
export interface Appearance {
  readonly title?: string;
  /** A file. */
  readonly logo?: string;
  readonly accent?: string;
  /** Without one, dates are written year first and numbers are not grouped. */
  readonly locale?: string;
  readonly language?: string;
  readonly texts: Readonly<Record<string, Message>>;
}
