import type { Dialect } from "../../database/dialects/dialect.js";
import type { Statistics } from "../../database/catalog/statistics.js";
import type { AggregateNode, Field } from "../../schema/model.js";
import { isSortable, listColumnsOf } from "../../web/view-models/list/columns.js";
import { holdsForeignKey } from "../../schema/foreign-keys.js";

/** Tables with fewer rows get no suggestions, because a full scan of them is fast enough. */
const minRows = 100_000;

/** Returns CREATE INDEX statements that would speed up the pages of large tables, each with its purpose. */
export function suggestIndexes(nodes: readonly AggregateNode[], statistics: Statistics, dialect: Dialect): string[] {
  const large = nodes.filter(({ model }) => statistics.sizeOf(model) >= minRows);
  const lines = large.flatMap((node) => {
    const { model } = node;
    const table = [model.namespace, model.table].flatMap((name) => (name ? dialect.quote(name) : [])).join(".");
    const create = (field: Field, how: string, suffix: string): string => {
      const name = dialect.quote(`${model.table}_${field.column}`.slice(0, 58) + suffix);
      return `CREATE INDEX ${dialect.provider === "postgresql" ? "CONCURRENTLY " : ""}${name} ON ${table} ${how};`;
    };
    const uses = new Map<Field | undefined, string>([
      ...listColumnsOf(node)
        .filter(isSortable)
        .map(({ field }) => [field, "sorting and filtering"] as const),
      [model.title[0], "sorting, and pickers"],
      ...model.relations
        .filter(holdsForeignKey)
        .map(({ fields }) => [fields[0], "related records, and deletes"] as const),
    ]);
    const btreeIndexes = [...uses].flatMap(([field, use]) =>
      field && !statistics.isIndexed(model, field)
        ? `${create(field, `(${dialect.quote(field.column)})`, "_idx")} -- ${use}`
        : [],
    );
    const searched = model.fields.filter(
      ({ type, secret, hidden }) => dialect.provider === "postgresql" && type.isSearchable && !secret && !hidden,
    );
    const trigramIndexes = searched
      .filter((field) => !statistics.isIndexed(model, field, true))
      .map(
        (field) => `${create(field, `USING gin (${dialect.quote(field.column)} gin_trgm_ops)`, "_trgm")} -- searching`,
      );
    return [...btreeIndexes, ...trigramIndexes];
  });
  return lines.some((line) => line.includes("gin_trgm_ops"))
    ? ["CREATE EXTENSION IF NOT EXISTS pg_trgm;", ...lines]
    : lines;
}
