import type { DateColumns } from "./dates.js";

export interface SqliteTarget {
  readonly provider: "sqlite";
  readonly name: string;
  readonly file: string;
  /** Hands numbers to Prisma as text, for a schema that has them as String. */
  readonly asText?: boolean;
  readonly dates?: DateColumns;
  readonly uncollated?: ReadonlySet<string>;
  /** The names of the views. When it is present, a read that may be slow runs in another process. */
  readonly views?: readonly string[];
  readonly readOnly?: boolean;
  /** Why the file cannot be written to, if that is so. */
  readonly unwritable?: string;
}
