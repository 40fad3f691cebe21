/** Every row of every table, as the database prints it. It uses neither Regraft nor Prisma. */
export async function dumpDatabase(db): Promise<Record<string, string[]>> {
  const columns = await db.select(
    {
      sqlite:
        "SELECT '\"' || t.name || '\"' AS owner, c.name, c.type FROM sqlite_master t, pragma_table_info(t.name) c WHERE t.type = 'table' AND t.name <> 'sqlite_sequence'",
      postgresql: `SELECT 'ONLY ' || attrelid::regclass AS owner, attname::text AS name FROM pg_attribute JOIN pg_class c ON c.oid = attrelid
        WHERE relkind = 'r' AND attnum > 0 AND NOT attisdropped AND relnamespace::regnamespace::text NOT IN ('pg_catalog', 'information_schema') ORDER BY attnum`,
      mysql: `SELECT CAST(table_name AS CHAR) AS owner, CAST(column_name AS CHAR) AS name, CAST(data_type AS CHAR) AS type FROM information_schema.columns WHERE table_schema = DATABASE() ORDER BY ordinal_position`,
    }[db.provider],
  );
  const print = ({ name, type }) =>
    ({
      sqlite: `typeof("${name}") || ' ' || iif(typeof("${name}") = 'real', quote("${name}"), hex("${name}"))`,
      postgresql: `"${name}"::text`,
      mysql: `HEX(CAST("${name}"${type === "float" ? " + 0e0" : ""} AS BINARY))`,
    })[db.provider];
  const dump = {};
  for (const owner of new Set<string>(columns.map((column) => column.owner))) {
    const outputs = columns
      .filter((column) => column.owner === owner)
      .map((column) => `${print(column)} AS "${column.name}"`);
    dump[owner] = (await db.select(`SELECT ${outputs} FROM ${owner}`)).map((row) => JSON.stringify(row)).sort();
  }
  return dump;
}
