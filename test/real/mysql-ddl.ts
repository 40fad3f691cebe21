// Prisma's engine for WebAssembly cannot write MySQL's DDL. This writes enough of it, without foreign keys, to try a schema.
const types = {
  String: "varchar(191)",
  Int: "int",
  BigInt: "bigint",
  Float: "double",
  Decimal: "decimal(65,30)",
  Boolean: "bool",
  DateTime: "datetime(3)",
  Json: "json",
  Bytes: "longblob",
};

export function generateMysqlDdl({ models, enums, indexes }): string {
  const joins = new Set(
    models.flatMap(({ fields }) =>
      fields.filter((field) => isManyToMany(models, field)).map(({ relationName }) => relationName),
    ),
  );
  const tables = models.map(({ name, dbName, fields }) => {
    const columnOf = (wanted) => `"${fields.find((field) => field.name === wanted).dbName ?? wanted}"`;
    const columns = fields
      .filter(({ kind }) => kind !== "object")
      .map((field) => {
        const members = enums
          .find((each) => each.name === field.type)
          ?.values.map((value) => `'${value.dbName ?? value.name}'`);
        const [native, sizes] = field.nativeType ?? [];
        const own = native?.replace(/^Unsigned(.*)/, "$1 unsigned") + (sizes?.length ? `(${sizes})` : "");
        const type = members ? `enum(${members})` : native ? own : types[field.type];
        return `${columnOf(field.name)} ${type}${field.isRequired ? " NOT NULL" : ""}${field.default?.name === "autoincrement" ? " AUTO_INCREMENT" : ""}`;
      });
    const keys = indexes
      .filter(({ model, type }) => model === name && (type === "id" || type === "unique"))
      .map(
        ({ type, fields: parts }) =>
          `${type === "id" ? "PRIMARY KEY" : "UNIQUE"} (${parts.map((part) => columnOf(part.name) + (part.length ? `(${part.length})` : ""))})`,
      );
    return `CREATE TABLE "${dbName ?? name}" (${[...columns, ...keys]});`;
  });
  return [
    ...tables,
    ...[...joins].map((name) => `CREATE TABLE "_${name}" (A varchar(191), B varchar(191), UNIQUE (A, B));`),
  ].join("\n");
}

function isManyToMany(models, { kind, relationName }): boolean {
  return (
    kind === "object" &&
    models.flatMap(({ fields }) => fields).every((other) => other.relationName !== relationName || other.isList)
  );
}
