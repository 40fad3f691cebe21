import { parseSqlType } from "../../column-types/column-type.js";
import type { Field, Model, Provider } from "../../schema/model.js";
import { sqliteScalarType } from "./sqlite-types.js";
import { type Catalog, type Column, findColumn, findTable, hasDefault } from "./catalog.js";

/** A place where the database is not as the schema says. */
export interface Drift {
  readonly kind:
    | "noTable"
    | "dropped"
    | "retyped"
    | "addedRequired"
    | "added"
    | "narrower"
    | "noDefault"
    | "nullable"
    | "notNull"
    | "noRollback";
  readonly model: Model;
  readonly column: string;
  /** The type in the database. */
  readonly type: string;
}

/** Whether the drift breaks queries or writes now. The other kinds fail only for particular values. */
export function isSerious({ kind }: Drift): boolean {
  return ["noTable", "dropped", "retyped", "addedRequired", "noRollback"].includes(kind);
}

export function findDrift(models: readonly Model[], catalog: Catalog): Drift[] {
  const { provider } = catalog;
  return models.flatMap((model): Drift[] => {
    const table = findTable(catalog, model.table, model.namespace);
    if (!table) return [{ kind: "noTable", model, column: "", type: "" }];
    const storedOf = ({ column }: { column: string }): Column | undefined => findColumn(catalog, table, column);
    const known = new Set([...model.fields, ...model.unsupportedColumns].map(storedOf));
    const drift = (kind: Drift["kind"], { name, sqlType }: Column): Drift => ({
      kind,
      model,
      column: name,
      type: sqlType,
    });
    const changed = model.fields.flatMap((field): Drift[] => {
      const stored = storedOf(field);
      if (!stored) {
        return provider === "sqlite" && field.column === "rowid"
          ? []
          : [{ kind: "dropped", model, column: field.column, type: "" }];
      }
      const kind = findDifference(model, field, stored, provider);
      return kind ? [drift(kind, stored)] : [];
    });
    const isRequired = (column: Column): boolean =>
      !model.readOnly && !column.nullable && !hasDefault(column) && !column.generated;
    const added = table.columns
      .filter((column) => !known.has(column))
      .map((column) => drift(isRequired(column) ? "addedRequired" : "added", column));
    const engine = model.readOnly ? undefined : table.engineWithoutRollback;
    return [
      ...changed,
      ...added,
      ...(engine ? [{ kind: "noRollback", model, column: "", type: engine } as const] : []),
    ];
  });
}

function findDifference(model: Model, field: Field, stored: Column, provider: Provider): Drift["kind"] | undefined {
  const { type } = field;
  const databaseType = provider === "sqlite" ? sqliteScalarType(stored.type) : stored.type.replace("[]", "");
  const fits = type.fitsColumn(databaseType, provider) && stored.type.endsWith("[]") === !!type.item;
  if (!fits && !field.storedText && stored.type !== "" && !stored.holdsIntegers) return "retyped";
  if (model.readOnly) return undefined;
  if (provider !== "sqlite" && field.declaredType.narrow(parseSqlType(stored.sqlType))) return "narrower";
  const leftToDatabase =
    field.default !== undefined && field.default.kind !== "literal" && /counter|database/.test(field.default.by);
  if (leftToDatabase && !hasDefault(stored) && !stored.generated && !stored.nullable) return "noDefault";
  if (type.item || field.optional === stored.nullable || (model.hasAssumedKey && model.key.includes(field))) {
    return undefined;
  }
  return field.optional ? "notNull" : "nullable";
}
