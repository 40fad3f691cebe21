import type { DateColumns } from "./dates.js";

export interface SqliteTarget {
  readonly provider: "sqlite";
  readonly name: string;
  readonly file: string;
  /** Hands numbers to Prisma as text, for a schema that has them as String. */
  readonly asText?: boolean;
  readonly dates?: DateColumns;
  readonly uncollated?: ReadonlySet<string>;
  readonly readOnly?: boolean;
  /** Why the file cannot be written to, if that is so. */
  readonly unwritable?: string;
}
