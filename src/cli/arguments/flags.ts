import { parseArgs } from "node:util";
import { SetupError, suggest } from "../../util/setup-error.js";

export const transferFlags = {
  import: {
    "dry-run": { type: "boolean" },
    yes: { type: "boolean", short: "y" },
    column: { type: "string", multiple: true },
    decimal: { type: "string", multiple: true },
    dates: { type: "string", multiple: true },
    encoding: { type: "string" },
    sheet: { type: "string" },
    "header-row": { type: "string" },
    accept: { type: "string", multiple: true },
    totals: { type: "string" },
    trial: { type: "boolean" },
    "skip-errors": { type: "boolean" },
    errors: { type: "string" },
  },
  export: {
    format: { type: "string" },
    plain: { type: "boolean" },
    files: { type: "string" },
    rows: { type: "string" },
    template: { type: "boolean" },
  },
} as const;

const options = {
  schema: { type: "string" },
  config: { type: "string" },
  port: { type: "string" },
  host: { type: "string" },
  state: { type: "string" },
  "adopt-state": { type: "string" },
  "read-only": { type: "boolean" },
  "log-sql": { type: "boolean" },
  "log-requests": { type: "boolean" },
  "trust-proxy": { type: "string" },
  database: { type: "string" },
  role: { type: "string" },
  attribute: { type: "string", multiple: true },
  ...transferFlags.import,
  ...transferFlags.export,
  help: { type: "boolean", short: "h" },
  version: { type: "boolean", short: "v" },
} as const;

export interface Paths {
  readonly database?: string;
  readonly schema?: string;
  readonly config?: string;
}

export type Flags = ReturnType<typeof parseFlags>["values"];

export function parseFlags(
  args: readonly string[],
): ReturnType<typeof parseArgs<{ options: typeof options; allowPositionals: true }>> {
  try {
    return parseArgs({ args: [...args], options, allowPositionals: true });
  } catch (error) {
    const { message } = error as Error;
    const unknown = /^Unknown option '([^']+)'/.exec(message)?.[1];
    const known = Object.keys(options).map((name) => `--${name}`);
    throw new SetupError(unknown ? `There is no option ${unknown}.${suggest(unknown, known)}` : message, {
      cause: error,
    });
  }
}
