import type { Dialect } from "../../database/dialects/dialect.js";
import type { Statistics } from "../../database/catalog/statistics.js";
import { type AggregateNode, type Field, holdsKey } from "../../schema/model.js";
import { isSortable, listColumnsOf } from "../../web/view-models/list/columns.js";

/** A smaller table is read whole in less time than anyone minds. */
const fewestRows = 100_000;

/** Statements for the indexes that a large table's pages would use, each with what it is for. */
export function suggestIndexes(nodes: readonly AggregateNode[], statistics: Statistics, dialect: Dialect): string[] {
  const large = nodes.filter(({ model }) => statistics.sizeOf(model) >= fewestRows);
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
      ...model.relations.filter(holdsKey).map(({ fields }) => [fields[0], "related records, and deletes"] as const),
    ]);
    const ordered = [...uses].flatMap(([field, use]) =>
      field && !statistics.isIndexed(model, field)
        ? `${create(field, `(${dialect.quote(field.column)})`, "_idx")} -- ${use}`
        : [],
    );
    const searched = model.fields.filter(
      ({ type, secret, hidden }) =>
        dialect.provider === "postgresql" && type.kind === "text" && !type.format && !secret && !hidden,
    );
    const byPart = searched
      .filter((field) => !statistics.isIndexed(model, field, true))
      .map(
        (field) => `${create(field, `USING gin (${dialect.quote(field.column)} gin_trgm_ops)`, "_trgm")} -- searching`,
      );
    return [...ordered, ...byPart];
  });
  return lines.some((line) => line.includes("gin_trgm_ops"))
    ? ["CREATE EXTENSION IF NOT EXISTS pg_trgm;", ...lines]
    : lines;
}
