// The values that a write sets without being asked.
import type { Value, Values } from "../../column-types/value.js";
import type { Field, Model } from "../../schema/model.js";
import type { Connection } from "../query/connection.js";
import { parseStoredText } from "../read/read-rows.js";

/** The defaults of a new row that cannot be left to Prisma. */
export function ownDefaults({ fields }: Model): Values {
  return collect(fields, ({ type, default: fallback, isUpdatedAt, optional }) => {
    // Prisma leaves an omitted list NULL, and sends a moment without regard to the session's zone.
    if (fallback?.kind === "literal") {
      return type.sessionZone || type.item || fallback.isOwn ? fallback.value : undefined;
    }
    if (fallback?.by === "regraft") return fallback.generate?.();
    // MySQL would give a trigger a zero or an empty text for an omitted column.
    if (fallback?.by === "trigger") return optional ? undefined : null;
    return type.sessionZone && (isUpdatedAt || fallback?.by === "prisma") ? new Date() : undefined;
  });
}

/** The values that Prisma would give to the fields that an insert omits. */
export function prismaDefaults({ fields }: Model): Values {
  return collect(fields, ({ default: fallback, isUpdatedAt }) =>
    isUpdatedAt ? new Date() : fallback?.kind === "literal" ? fallback.value : fallback?.generate?.(),
  );
}

/** Evaluates the defaults of the key's omitted fields, for an insert that cannot return them. */
export async function evaluateDefaults(connection: Connection, { key }: Model, given: Values): Promise<Values> {
  const values: Record<string, Value> = {};
  for (const field of key) {
    const sql = field.default?.kind === "computed" ? field.default.sql : undefined;
    if (sql && !Object.hasOwn(given, field.name)) values[field.name] = await evaluate(connection, field, sql);
  }
  return values;
}

/** The update times of a changed row. Regraft sets `@updatedAt` instead of Prisma, so that hooks and history get the time. */
export async function updatedAtValues(connection: Connection, { fields }: Model): Promise<Values> {
  const values: Record<string, Value> = {};
  for (const field of fields) {
    const { name, isUpdatedAt, onUpdate } = field;
    if (isUpdatedAt) values[name] = new Date();
    else if (onUpdate) {
      values[name] = onUpdate.sql ? await evaluate(connection, field, onUpdate.sql) : onUpdate.generate();
    }
  }
  return values;
}

async function evaluate({ client, dialect }: Connection, field: Field, sql: string): Promise<Value> {
  const [row] = await client.$queryRawUnsafe<{ text: string | null }>(
    `SELECT ${dialect.asText(`(${sql})`, field.type)} AS text`,
  );
  return parseStoredText(field, row!.text);
}

function collect(fields: readonly Field[], valueOf: (field: Field) => Value | undefined): Values {
  const values: Record<string, Value> = {};
  for (const field of fields) {
    const value = valueOf(field);
    if (value !== undefined) values[field.name] = value;
  }
  return values;
}
