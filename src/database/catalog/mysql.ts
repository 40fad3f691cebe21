// Reads the catalog of MySQL and of MariaDB. Texts are cast, because MySQL would send some of them as bytes.
import { groupBy } from "../../util/group-by.js";
import type { RawQuery } from "../client/raw-query.js";
import type {
  CatalogContents,
  Column,
  ColumnDefault,
  ForeignKey,
  Index,
  Table,
  Trigger,
  WriteEvent,
} from "./catalog.js";
import { findAssignedColumns } from "./trigger-code.js";

type Read = <Name extends string>(outputs: Record<Name, string>, from: string) => Promise<Texts<Name>[]>;
/** A row of texts, in which NULL is the empty string. */
type Texts<Name extends string> = Readonly<Record<Name, string>>;

export async function readMysql(query: RawQuery): Promise<CatalogContents> {
  const read: Read = (outputs, from) => {
    const list = Object.entries<string>(outputs).map(
      ([name, sql]) => `IFNULL(CAST(${sql} AS CHAR), '') AS \`${name}\``,
    );
    return query(`SELECT ${list.join(", ")} FROM ${from}`);
  };
  const [server] = await read({ version: "VERSION()", database: "DATABASE()" }, "DUAL");
  const { version, database } = server!;
  const columns = await readColumns(read, version.includes("MariaDB"));
  const indexes = await readIndexes(read, version.includes("MariaDB"));
  const triggers = await readTriggers(read, columns);
  const rows = await read(
    { name: "table_name", type: "table_type", rows: "table_rows", engine: "t.engine", undoes: "e.transactions" },
    `information_schema.tables t LEFT JOIN information_schema.engines e ON e.engine = t.engine
     WHERE table_schema = DATABASE() AND table_type NOT IN ('SEQUENCE', 'TEMPORARY') ORDER BY CAST(table_name AS BINARY)`,
  );
  const tables = rows.map(({ name, type, rows, engine, undoes }): Table => {
    const own = columns.get(name) ?? [];
    return {
      namespace: "",
      name,
      kind: type.endsWith("VIEW") ? "view" : "table",
      columns: own,
      primaryKey: (indexes.get(name)?.find(({ primary }) => primary)?.columns ?? []) as string[],
      indexes: indexes.get(name) ?? [],
      triggers: triggers.get(name) ?? [],
      engineWithoutRollback: undoes === "NO" ? engine : undefined,
      estimatedRows: Number(rows),
      unreadable: own.length === 0 ? "the database cannot say what its columns are" : undefined,
    };
  });
  return { tables, foreignKeys: await readForeignKeys(read, database), enums: [] };
}

async function readColumns(read: Read, isMariaDb: boolean): Promise<Map<string, Column[]>> {
  const rows = await read(
    {
      table: "table_name",
      name: "column_name",
      type: "data_type",
      sqlType: "column_type",
      nullable: "is_nullable",
      lacksDefault: "column_default IS NULL",
      fallback: "column_default",
      extra: "extra",
      characterSet: "character_set_name",
      collation: "collation_name",
      privileges: "privileges",
    },
    "information_schema.columns WHERE table_schema = DATABASE() ORDER BY ordinal_position",
  );
  // MariaDB's JSON is LONGTEXT with a check.
  const checks = isMariaDb
    ? await read(
        { table: "table_name", clause: "check_clause" },
        "information_schema.check_constraints WHERE constraint_schema = DATABASE() AND check_clause LIKE 'json_valid(%'",
      )
    : [];
  return mapGroups(rows, (row): Column => {
    const { table, name, type, sqlType, extra, characterSet } = row;
    const isJson = checks.some((each) => each.table === table && each.clause === `json_valid(\`${name}\`)`);
    const values = [...sqlType.matchAll(/'((?:[^']|'')*)'/g)].map(([, text = ""]) => unescape(text));
    return {
      name,
      type: isJson && type === "longtext" ? "json" : type,
      sqlType,
      nullable: row.nullable === "YES",
      default: row.lacksDefault === "1" ? undefined : (isMariaDb ? parseMariaDbDefault : parseMysqlDefault)(row),
      autoIncrement: extra.includes("auto_increment"),
      updatesItself: /on update/i.test(extra) || undefined,
      generated: /(VIRTUAL|STORED) GENERATED/.test(extra),
      enum: type === "enum" ? { namespace: "", name: `${table}_${name}`, values } : undefined,
      collation: row.collation || undefined,
      characterSet: /^(|binary|utf8mb4|utf16(le)?|utf32|gb18030)$/.test(characterSet) ? undefined : characterSet,
      unreadable: row.privileges.includes("select") ? undefined : "this account may not read it",
      refusesInsert: !row.privileges.includes("insert") || undefined,
    };
  });
}

const escapes: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t", "0": "\0", Z: "\x1a" };

function unescape(text: string): string {
  return text.replace(/''|\\(.)/gs, (_whole, letter?: string) => (letter ? (escapes[letter] ?? letter) : "'"));
}

/** MariaDB gives a default as SQL. */
function parseMariaDbDefault({ fallback: sql }: Texts<"fallback">): ColumnDefault | undefined {
  if (sql === "NULL") return undefined;
  const quoted = /^'((?:[^'\\]|''|\\.)*)'$/s.exec(sql)?.[1];
  return { sql, value: quoted === undefined ? /^(-?[\d.]+|b'[01]')$/.exec(sql)?.[0] : unescape(quoted) };
}

/** MySQL gives a constant without its quotes, and an expression with its quotes escaped. */
function parseMysqlDefault({ fallback, extra, type }: Texts<"fallback" | "extra" | "type">): ColumnDefault {
  const isExpression = extra.includes("DEFAULT_GENERATED") || (/time/.test(type) && /^CURRENT_/.test(fallback));
  if (isExpression) return { sql: fallback.replace(/\\(.)/gs, "$1") };
  const isQuoted = !/bit|binary/.test(type);
  return { sql: isQuoted ? `'${fallback.replace(/['\\]/g, "$&$&")}'` : fallback, value: fallback };
}

async function readIndexes(read: Read, isMariaDb: boolean): Promise<Map<string, Index[]>> {
  // MariaDB adds the end of a system-versioned row's period to each unique index. It is the same in all current rows.
  const periodEnds = isMariaDb
    ? await read(
        { table: "table_name", column: "column_name" },
        "information_schema.columns WHERE table_schema = DATABASE() AND generation_expression = 'ROW END'",
      )
    : [];
  const rows = await read(
    {
      table: "table_name",
      name: "index_name",
      column: "column_name",
      repeats: "non_unique",
      prefix: "sub_part",
      method: "index_type",
    },
    "information_schema.statistics WHERE table_schema = DATABASE() ORDER BY CAST(index_name AS BINARY), seq_in_index",
  );
  const kept = rows.filter(
    (row) => !periodEnds.some(({ table, column }) => table === row.table && column === row.column),
  );
  const indexes = [...groupBy(kept, ({ table, name }) => `${table}\0${name}`).values()];
  return mapGroups(
    indexes.map((parts) => ({ ...parts[0]!, parts })),
    ({ name, repeats, prefix, method, parts }): Index => ({
      name,
      columns: parts.map(({ column }) => column || null),
      unique: repeats === "0",
      primary: name === "PRIMARY",
      partial: false,
      serves: method === "BTREE" && prefix === "" ? "order" : undefined,
    }),
  );
}

async function readTriggers(read: Read, columns: ReadonlyMap<string, Column[]>): Promise<Map<string, Trigger[]>> {
  const rows = await read(
    {
      table: "event_object_table",
      name: "trigger_name",
      timing: "action_timing",
      event: "event_manipulation",
      code: "action_statement",
    },
    "information_schema.triggers WHERE event_object_schema = DATABASE() ORDER BY trigger_name",
  );
  return mapGroups(rows, ({ table, name, timing, event, code }) => ({
    name,
    timing: timing as Trigger["timing"],
    events: event.split(",") as WriteEvent[],
    sets: findAssignedColumns(code, columns.get(table)?.map((column) => column.name) ?? []),
  }));
}

/** The two views are joined here, because MariaDB would read one of them again for each row of the other. */
async function readForeignKeys(read: Read, database: string): Promise<ForeignKey[]> {
  const place = { database: "constraint_schema", table: "table_name", name: "constraint_name" };
  const idFor = (row: Texts<keyof typeof place>): string => [row.database, row.table, row.name].join("\0");
  const parts = await read(
    {
      ...place,
      column: "column_name",
      targetDatabase: "referenced_table_schema",
      target: "referenced_table_name",
      targetColumn: "referenced_column_name",
    },
    `information_schema.key_column_usage
     WHERE referenced_table_name IS NOT NULL AND DATABASE() IN (table_schema, referenced_table_schema)
     ORDER BY CAST(table_name AS BINARY), CAST(constraint_name AS BINARY), ordinal_position`,
  );
  const rules = await read(
    { ...place, onDelete: "delete_rule" },
    "information_schema.referential_constraints WHERE DATABASE() IN (constraint_schema, unique_constraint_schema)",
  );
  const rulesById = new Map(rules.map((rule) => [idFor(rule), rule]));
  const namespaceFor = (name: string): string => (name === database ? "" : name);
  return [...groupBy(parts, idFor)].map(([id, columns]) => {
    const first = columns[0]!;
    // MariaDB shows the rules only to an account that may write to the table.
    const { onDelete = "NO ACTION" } = rulesById.get(id) ?? {};
    return {
      table: { namespace: namespaceFor(first.database), name: first.table },
      columns: columns.map(({ column }) => column),
      target: { namespace: namespaceFor(first.targetDatabase), name: first.target },
      targetColumns: columns.map(({ targetColumn }) => targetColumn),
      onDelete,
    } as ForeignKey;
  });
}

function mapGroups<Row extends { table: string }, Item>(rows: Row[], convert: (row: Row) => Item): Map<string, Item[]> {
  return new Map([...groupBy(rows, ({ table }) => table)].map(([table, own]) => [table, own.map(convert)]));
}
