// Reads SQLite's catalog: its pragmas, and the CREATE statements for what those leave out.
import { groupBy } from "../../util/group-by.js";
import type { RawQuery } from "../client/raw-query.js";
import type {
  CatalogContents,
  Column,
  ForeignKey,
  Index,
  ReferentialAction,
  Table,
  Trigger,
  WriteEvent,
} from "./catalog.js";
import { probeReads } from "./sqlite-probe.js";
import { findUpdatedColumns } from "./trigger-code.js";

/** Without the shadow tables in which a virtual table keeps its data. */
const tableList = `SELECT name, type, ncol FROM pragma_table_list WHERE schema = 'main' AND type <> 'shadow' AND name NOT GLOB 'sqlite_*'`;
/** A view that does not compile has no columns in the list, and would fail a query that asked for them. */
const readableTables = `(${tableList} AND ncol > 0) t`;

type Row<Text extends string, Other extends string = never> = Record<Text | "owner", string> & Record<Other, unknown>;
type ColumnRow = Row<"name" | "type", "required" | "fallback" | "pk" | "hidden">;
type IndexRow = Row<"name" | "origin", "isUnique" | "partial" | "part">;
type ReferenceRow = Row<"target" | "source" | "onDelete", "id" | "reference">;

export async function readSqlite(query: RawQuery): Promise<CatalogContents> {
  const readByTable = async <Found extends Row<never>>(sql: string): Promise<Map<string, Found[]>> =>
    groupBy(await query<Found>(sql), ({ owner }) => owner);
  const columns = await readByTable<ColumnRow>(
    `SELECT t.name AS owner, c.name, c.type, c."notnull" AS required, c.dflt_value AS fallback, c.pk, c.hidden
     FROM ${readableTables}, pragma_table_xinfo(t.name) c ORDER BY c.cid`,
  );
  const indexes = await readByTable<IndexRow>(
    `SELECT t.name AS owner, i.name, i.origin, i."unique" AS isUnique, i.partial, c.name AS part
     FROM ${readableTables}, pragma_index_list(t.name) i, pragma_index_info(i.name) c ORDER BY i.name, c.seqno`,
  );
  const references = await query<ReferenceRow>(
    `SELECT t.name AS owner, k.id, k."table" AS target, k."from" AS source, k."to" AS reference, k.on_delete AS onDelete
     FROM ${readableTables}, pragma_foreign_key_list(t.name) k ORDER BY t.name, k.id DESC, k.seq`,
  );
  const statements = await readByTable<Row<"name" | "type" | "sql">>(
    "SELECT lower(tbl_name) AS owner, name, type, sql FROM sqlite_master WHERE type IN ('table', 'trigger') ORDER BY name",
  );

  const tables: Table[] = [];
  for (const { name, type, folded } of await query<{ name: string; type: Table["kind"]; folded: string }>(
    `SELECT name, type, lower(name) AS folded FROM (${tableList}) ORDER BY name`,
  )) {
    const own = statements.get(folded) ?? [];
    const collations = parseCollations(own.find((each) => each.type === "table")?.sql ?? "");
    const table = toTable(columns.get(name) ?? [], indexes.get(name) ?? [], collations);
    const triggers = own
      .filter((each) => each.type === "trigger")
      .map((each) => parseTrigger(each, name, table.columns));
    tables.push(await probeReads(query, { namespace: "", name, kind: type, triggers, ...table }));
  }
  const foreignKeys = groupBy(references, ({ owner, id }) => `${owner}\0${String(id)}`);
  return { tables, foreignKeys: [...foreignKeys.values()].map(toForeignKey), enums: [] };
}

function toTable(
  rows: readonly ColumnRow[],
  indexRows: readonly IndexRow[],
  collations: readonly (string | undefined)[],
): Pick<Table, "columns" | "primaryKey" | "indexes"> {
  const key = rows.filter(({ pk }) => Number(pk) > 0).sort((a, b) => Number(a.pk) - Number(b.pk));
  const indexes = [...groupBy(indexRows, ({ name }) => name)].map(([name, parts]): Index => ({
    name,
    columns: parts.map(({ part }) => part as string | null),
    unique: Number(parts[0]!.isUnique) === 1,
    primary: parts[0]!.origin === "pk",
    partial: Number(parts[0]!.partial) === 1,
  }));
  // A key that is the rowid needs no index of its own.
  const isRowid = key.length === 1 && !indexes.some(({ primary }) => primary);
  const columns = rows.map((row, index): Column => ({
    name: row.name,
    type: row.type,
    sqlType: row.type,
    nullable: Number(row.required) === 0 && !key.includes(row),
    default: typeof row.fallback === "string" && !/^NULL$/i.test(row.fallback) ? { sql: row.fallback } : undefined,
    autoIncrement: isRowid && key.includes(row),
    generated: Number(row.hidden) > 1,
    collation: collations[index],
  }));
  return { columns, primaryKey: key.map(({ name }) => name), indexes };
}

function toForeignKey(parts: readonly ReferenceRow[]): ForeignKey {
  const { owner, target, onDelete } = parts[0]!;
  return {
    table: { namespace: "", name: owner },
    columns: parts.map(({ source }) => source),
    target: { namespace: "", name: target },
    targetColumns: parts.flatMap(({ reference }) => (typeof reference === "string" ? reference : [])),
    onDelete: onDelete as ReferentialAction,
  };
}

/** Quoted texts and names stay whole, and comments are dropped. */
function tokenize(sql: string): string[] {
  const token = /--.*|\/\*[^]*?\*\/|'(?:[^']|'')*'|"(?:[^"]|"")*"|`(?:[^`]|``)*`|\[[^\]]*\]|[\w$\x80-\uffff]+|\S/g;
  return sql.match(token)?.filter((each) => !/^(--|\/\*)/.test(each)) ?? [];
}

/** The collation that each column of a CREATE TABLE names, by position. */
function parseCollations(sql: string): (string | undefined)[] {
  const collations: (string | undefined)[] = [];
  const tokens = /collate/i.test(sql) ? tokenize(sql) : [];
  let [depth, position] = [0, 0];
  for (const [index, token] of tokens.entries()) {
    depth += token === "(" ? 1 : token === ")" ? -1 : 0;
    if (depth === 1 && token === ",") position++;
    if (depth === 1 && /^collate$/i.test(token)) collations[position] = tokens[index + 1]?.replace(/^\W(.*)\W$/, "$1");
  }
  return collations;
}

function parseTrigger(
  { name, sql }: { name: string; sql: string },
  table: string,
  columns: readonly Column[],
): Trigger {
  const words = tokenize(sql).map((token) => token.toUpperCase());
  const at = words.findIndex((word) => /^(INSERT|UPDATE|DELETE)$/.test(word));
  const timing = words[at - 1] === "AFTER" ? "AFTER" : words[at - 1] === "OF" ? "INSTEAD OF" : "BEFORE";
  const sets = findUpdatedColumns(
    sql,
    table,
    columns.map((column) => column.name),
  );
  return { name, timing, events: [words[at] as WriteEvent], sets };
}
