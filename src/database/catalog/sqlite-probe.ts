// A program can give SQLite collations, functions and modules of its own, which its file then depends on.
// The only way to learn what fails without them is to compile statements.
import { sqlite, sqliteLackPattern } from "../dialects/sqlite.js";
import type { RawQuery } from "../client/raw-query.js";
import { findDriverError } from "../prisma-internals/driver-errors.js";
import type { Catalog, Column, Table } from "./catalog.js";
import { Sampler } from "./samples.js";

/** Marks a table, and its columns, with what cannot be read. */
export async function probeReads(query: RawQuery, table: Table): Promise<Table> {
  const from = `FROM ${sqlite.quote(table.name)}`;
  const errorInSorting = (columns: readonly Column[]): Promise<string | undefined> => {
    const list = columns.map(({ name }) => sqlite.quote(name)).join();
    return findCompileError(query, `SELECT ${list} ${from} ORDER BY ${list} LIMIT 0`);
  };
  if (table.kind === "virtual" && table.columns.length > 0) return table;
  if (table.columns.length > 0 && !(await errorInSorting(table.columns))) return table;

  const unreadable = await findCompileError(query, `SELECT 1 ${from} LIMIT 0`);
  if (unreadable || table.columns.length === 0) return { ...table, unreadable: explain(unreadable ?? "no columns") };
  const columns: Column[] = [];
  for (const column of table.columns) {
    const error = await errorInSorting([column]);
    const lacksCollation = error?.includes("collation");
    columns.push({ ...column, lacksCollation, unreadable: error && !lacksCollation ? explain(error) : undefined });
  }
  return { ...table, columns };
}

/** Marks the tables that cannot be written. Do not use it on a host's client, whose driver leaves an EXPLAIN open. */
export async function probeWrites(query: RawQuery, catalog: Catalog): Promise<Catalog> {
  const tables: Table[] = [];
  for (const table of catalog.tables) {
    const errors: (string | undefined)[] = [];
    for (const write of table.kind === "table" ? listWrites(table) : []) {
      errors.push(await findCompileError(query, `EXPLAIN ${write}`));
    }
    const lack = errors.find((error) => error && sqliteLackPattern.test(error));
    tables.push(lack ? { ...table, unwritable: explain(lack) } : table);
  }
  return { ...catalog, tables };
}

function listWrites({ name, columns }: Table): string[] {
  const table = sqlite.quote(name);
  const assignments = columns
    .filter(({ generated }) => !generated)
    .map((column) => `${sqlite.quote(column.name)} = NULL`);
  return [
    `INSERT INTO ${table} DEFAULT VALUES`,
    `UPDATE ${table} SET ${assignments.join()}`,
    // Without a condition, SQLite would empty the table and look at no index.
    `DELETE FROM ${table} WHERE random()`,
  ];
}

/** SQLite's error message, if the statement does not compile. An error of the file or the connection is thrown. */
async function findCompileError(query: RawQuery, sql: string): Promise<string | undefined> {
  try {
    await query(sql);
    return undefined;
  } catch (error) {
    const failure = findDriverError(error);
    if (!failure || (Number(failure.code) & 0xff) > 1) throw error;
    return failure.message.replace(/^(SQLITE_\w+: )+/, "");
  }
}

function explain(message: string): string {
  return sqliteLackPattern.test(message)
    ? `it needs something that only the file's own application defines (${message})`
    : `SQLite cannot read it (${message})`;
}

/** Marks the key columns that have no type and hold integers. SQLite would not find those by their text. */
export async function probeUntypedKeys(query: RawQuery, catalog: Catalog): Promise<Catalog> {
  const tables: Table[] = [];
  for (const table of catalog.tables) {
    const untyped = table.columns.filter(({ name, type }) => /^(any)?$/i.test(type) && table.primaryKey.includes(name));
    const classes = await new Sampler(query, catalog).storageClasses(table, untyped);
    const isInteger = (column: Column): boolean => [...new Set(classes.get(column))].join() === "integer";
    tables.push({
      ...table,
      columns: table.columns.map((each) => (isInteger(each) ? { ...each, holdsIntegers: true } : each)),
    });
  }
  return { ...catalog, tables };
}
