// What `prisma generate` works out for a client, without the TypeScript types that take it most of its time.
// This leans on Prisma's internals, so its packages are pinned, and a test compares the result with the generator's.
import { getInternalDMMF } from "@prisma/get-dmmf";
import { buildAndSerializeParamGraph } from "@prisma/param-graph-builder";

/** The parts of a client's configuration that depend on its schema, as JSON. */
export function describeClient(schemaText: string): string {
  const dmmf = getInternalDMMF({ datamodel: schemaText });
  if ("error" in dmmf) throw dmmf.error;
  const models = dmmf.datamodel.models.map(({ name, dbName, schema, fields }) => {
    const kept = fields.map(({ name, kind, type, relationName, dbName }) => ({
      name,
      kind,
      type,
      relationName,
      dbName,
    }));
    return [name, { fields: kept, dbName, schema }] as const;
  });
  return JSON.stringify({
    runtimeDataModel: { models: Object.fromEntries(models), enums: {}, types: {} },
    parameterizationSchema: buildAndSerializeParamGraph(dmmf),
  });
}
