/** How one model is edited. */
export interface ModelOptions {
  /**
   * The relations that this model owns: their rows are edited in its form, and deleted when removed there.
   * It replaces the guess, so `[]` means none. A dotted path, `"children.children"`, reaches deeper.
   */
  readonly inline?: readonly string[];
  /** The integer field that holds a row's place among its siblings. Rows are then moved up and down. */
  readonly position?: string;
  /** Treat any change by someone else since the form was opened as a conflict. */
  readonly strict?: boolean;
  /** An integer field that is checked and raised with each save of the row, or of what its form owns. */
  readonly version?: string;
}

/** The default export of `regraft.config.ts`. */
export interface RegraftConfig {
  /** Options by Prisma model name. */
  readonly models?: Readonly<Record<string, ModelOptions>>;
}

/** Gives `regraft.config.ts` its types. */
export function defineConfig(config: RegraftConfig): RegraftConfig {
  return config;
}
