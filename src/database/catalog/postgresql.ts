// Reads PostgreSQL's catalog. The database builds each part as JSON, which every driver hands over alike.
import { parse as parseArray } from "postgres-array";
import { groupBy } from "../../util/group-by.js";
import type { RawQuery } from "../client/raw-query.js";
import type {
  CatalogContents,
  Column,
  ColumnDefault,
  EnumType,
  ForeignKey,
  Index,
  Rule,
  Table,
  Trigger,
} from "./catalog.js";
import { findAssignedColumns, findMentionedColumns } from "./trigger-code.js";

const nameOf = (relation: string): string =>
  `(SELECT json_build_object('namespace', nspname, 'name', relname)
    FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace WHERE pg_class.oid = ${relation})`;

const columnNames = (relation: string, numbers: string): string =>
  `ARRAY(SELECT attname FROM unnest(${numbers}) WITH ORDINALITY AS part (number, place)
     LEFT JOIN pg_attribute ON attrelid = ${relation} AND attnum = number ORDER BY place)`;

const action = (code: string): string =>
  `CASE ${code} WHEN 'c' THEN 'CASCADE' WHEN 'r' THEN 'RESTRICT' WHEN 'n' THEN 'SET NULL' WHEN 'd' THEN 'SET DEFAULT' ELSE 'NO ACTION' END`;

const userRelations = `
  SELECT c.*, n.nspname FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f') AND c.relpersistence <> 't' AND n.nspname NOT IN ('pg_catalog', 'information_schema')`;

const tablesQuery = `
  SELECT c.oid AS id, c.nspname AS namespace, c.relname AS name,
    CASE c.relkind WHEN 'r' THEN 'table' WHEN 'p' THEN 'partitioned' WHEN 'v' THEN 'view' WHEN 'm' THEN 'materializedView' ELSE 'foreign' END AS kind,
    ARRAY(SELECT ${nameOf("inhparent")} FROM pg_inherits WHERE inhrelid = c.oid AND NOT c.relispartition ORDER BY inhseqno) AS inherits,
    (SELECT ${nameOf("inhparent")} FROM pg_inherits WHERE inhrelid = c.oid AND c.relispartition) AS "partitionOf",
    CASE WHEN NOT c.relrowsecurity THEN NULL WHEN row_security_active(c.oid) THEN 'enforced' ELSE 'bypassed' END AS "rowSecurity",
    greatest(c.reltuples, 0) AS "estimatedRows",
    CASE WHEN NOT has_schema_privilege(c.relnamespace, 'USAGE') OR NOT has_any_column_privilege(c.oid, 'SELECT') THEN 'this account may not read it'
      WHEN NOT c.relispopulated THEN 'it has never been refreshed' END AS unreadable
  FROM (${userRelations}) c ORDER BY c.nspname, c.relname`;

/** Each type that a column has, or that a domain is over. An array's `item` is its element, and any other type is its own. */
const typesQuery = `
  SELECT t.oid AS id, item.oid AS "itemId",
    CASE item.typtype WHEN 'b' THEN item.typname::text WHEN 'e' THEN 'enum' ELSE 'other' END || CASE WHEN item.oid = t.oid THEN '' ELSE '[]' END AS name,
    CASE WHEN item.typcategory = 'S' THEN nullif(nullif(getdatabaseencoding(), 'UTF8'), 'SQL_ASCII') END AS "characterSet",
    nullif(t.typbasetype, 0) AS "baseId", format_type(t.typbasetype, t.typtypmod) AS "baseType", t.typnotnull AS required, t.typdefault AS expression
  FROM pg_type t JOIN pg_type item ON item.oid = CASE WHEN t.typelem <> 0 AND left(t.typname, 1) = '_' THEN t.typelem ELSE t.oid END
  WHERE t.oid IN (SELECT atttypid FROM pg_attribute UNION SELECT typbasetype FROM pg_type)`;

const columnsQuery = `
  SELECT c.oid AS id, a.attname AS name, a.atttypid AS "typeId", format_type(a.atttypid, a.atttypmod) AS "sqlType",
    NOT a.attnotnull AS nullable, pg_get_expr(d.adbin, d.adrelid) AS expression,
    a.attidentity <> '' AS identity, a.attgenerated <> '' OR a.attidentity = 'a' AS generated, o.collname AS collation,
    CASE WHEN a.attidentity <> '' THEN (SELECT objid::regclass::text FROM pg_depend
      WHERE classid = 'pg_class'::regclass AND refclassid = classid AND refobjid = c.oid AND refobjsubid = a.attnum AND deptype = 'i' LIMIT 1) END AS sequence,
    CASE WHEN NOT has_column_privilege(c.oid, a.attnum, 'SELECT') THEN 'this account may not read it' END AS unreadable,
    nullif(NOT has_column_privilege(c.oid, a.attnum, 'INSERT'), false) AS "refusesInsert"
  FROM (${userRelations}) c JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped
    LEFT JOIN pg_attrdef d ON d.adrelid = c.oid AND d.adnum = a.attnum
    LEFT JOIN pg_collation o ON o.oid = a.attcollation
  ORDER BY c.oid, a.attnum`;

const enumsQuery = `
  SELECT t.oid AS id, n.nspname AS namespace, t.typname AS name,
    ARRAY(SELECT enumlabel FROM pg_enum WHERE enumtypid = t.oid ORDER BY enumsortorder) AS values
  FROM pg_type t JOIN pg_namespace n ON n.oid = t.typnamespace WHERE t.typtype = 'e'`;

const indexesQuery = `
  SELECT c.oid AS id, x.relname AS name, ${columnNames("c.oid", "i.indkey[0:i.indnkeyatts - 1]")} AS columns,
    ${columnNames("c.oid", "i.indkey[i.indnkeyatts:]")} AS included,
    i.indisunique AS unique, i.indisprimary AS primary, i.indpred IS NOT NULL AS partial,
    CASE WHEN o.opcname LIKE '%trgm_ops' THEN 'substring' WHEN m.amname = 'btree' AND o.opcname NOT LIKE '%pattern_ops' THEN 'order' END AS serves
  FROM (${userRelations}) c JOIN pg_index i ON i.indrelid = c.oid JOIN pg_class x ON x.oid = i.indexrelid
    JOIN pg_opclass o ON o.oid = i.indclass[0] JOIN pg_am m ON m.oid = o.opcmethod
  WHERE i.indisvalid OR i.indisprimary ORDER BY x.relname`;

/** `tgtype` is a set of bits. */
const triggersQuery = `
  SELECT tgrelid AS id, tgname AS name,
    CASE WHEN tgtype & 2 > 0 THEN 'BEFORE' WHEN tgtype & 64 > 0 THEN 'INSTEAD OF' ELSE 'AFTER' END AS timing,
    ARRAY(SELECT event FROM (VALUES (4, 'INSERT'), (16, 'UPDATE'), (8, 'DELETE')) AS bits (bit, event) WHERE tgtype & bit > 0) AS events,
    l.lanname AS language, p.prosrc AS code, encode(tgargs, 'hex') AS arguments
  FROM pg_trigger JOIN pg_proc p ON p.oid = tgfoid JOIN pg_language l ON l.oid = p.prolang
  WHERE NOT tgisinternal AND tgenabled IN ('O', 'A') ORDER BY tgname`;

const rulesQuery = `
  SELECT ev_class AS id, rulename AS name, CASE ev_type WHEN '2' THEN 'UPDATE' WHEN '3' THEN 'INSERT' ELSE 'DELETE' END AS event, is_instead AS instead
  FROM pg_rewrite WHERE ev_type <> '1' AND ev_enabled IN ('O', 'A') ORDER BY rulename`;

const foreignKeysQuery = `
  SELECT ${nameOf("k.conrelid")} AS table, ${columnNames("k.conrelid", "k.conkey")} AS columns,
    ${nameOf("k.confrelid")} AS target, ${columnNames("k.confrelid", "k.confkey")} AS "targetColumns",
    ${action("k.confdeltype")} AS "onDelete", k.conparentid <> 0 AS inherited
  FROM (${userRelations}) c JOIN pg_constraint k ON k.conrelid = c.oid AND k.contype = 'f'
  ORDER BY c.nspname, c.relname, k.conname`;

type TableRow = Omit<Table, "columns" | "primaryKey" | "indexes" | "triggers" | "rules"> & { id: string };
type ColumnRow = Pick<
  Column,
  "name" | "sqlType" | "nullable" | "generated" | "collation" | "unreadable" | "refusesInsert" | "sequence"
> & {
  typeId: string;
  expression?: string;
  identity: boolean;
};

interface TypeRow {
  readonly name: string;
  readonly itemId: string;
  readonly characterSet?: string;
  /** The rest is for a domain. */
  readonly baseId?: string;
  readonly baseType: string;
  readonly required: boolean;
  readonly expression?: string;
}

type TriggerRow = Omit<Trigger, "sets"> & Record<"language" | "code" | "arguments", string>;
type ById<Row> = Map<string | undefined, Row[]>;

export async function readPostgresql(query: RawQuery): Promise<CatalogContents> {
  const read = async <Row>(sql: string): Promise<Row[]> => {
    const [result] = await query<{ json: string }>(
      `SELECT json_strip_nulls(coalesce(json_agg(part), '[]'))::text AS json FROM (${sql}) part`,
    );
    return JSON.parse(result!.json) as Row[];
  };
  const readById = async <Row>(sql: string): Promise<ById<Row>> => {
    const groups = groupBy(await read<Row & { id?: string }>(sql), ({ id }) => id);
    for (const row of [...groups.values()].flat()) delete row.id;
    return groups;
  };
  const columns = await readById<ColumnRow>(columnsQuery);
  const types = await readById<TypeRow>(typesQuery);
  const enums = await readById<EnumType>(enumsQuery);
  const indexes = await readById<Index>(indexesQuery);
  const triggers = await readById<TriggerRow>(triggersQuery);
  const rules = await readById<Rule>(rulesQuery);
  const tables = (await read<TableRow>(tablesQuery)).map(({ id, ...table }) => ({
    ...table,
    columns: (columns.get(id) ?? []).map((row) => toColumn(row, types, enums)),
    primaryKey: (indexes.get(id)?.find(({ primary }) => primary)?.columns ?? []) as string[],
    indexes: indexes.get(id) ?? [],
    triggers: (triggers.get(id) ?? []).map((row) => toTrigger(row, columns.get(id) ?? [])),
    rules: rules.get(id) ?? [],
  }));
  return { tables, foreignKeys: await read<ForeignKey>(foreignKeysQuery), enums: [...enums.values()].flat() };
}

function toTrigger({ language, code, arguments: hex, ...trigger }: TriggerRow, rows: readonly ColumnRow[]): Trigger {
  const columns = rows.map(({ name }) => name);
  // A function that serves many tables, such as tsvector_update_trigger, is told its column first.
  const [argument] = Buffer.from(hex, "hex").toString().split("\0");
  const inCode = (language === "plpgsql" ? findAssignedColumns : findMentionedColumns)(code, columns);
  const sets = columns.filter((name) => name === argument || inCode.includes(name));
  return { ...trigger, sets: trigger.timing === "BEFORE" ? sets : [] };
}

function toColumn(row: ColumnRow, types: ById<TypeRow>, enums: ById<EnumType>): Column {
  const { typeId, expression, identity, ...column } = row;
  const typeRow = types.get(typeId)![0]!;
  if (typeRow.baseId !== undefined) {
    const nullable = row.nullable && !typeRow.required;
    const base = {
      typeId: typeRow.baseId,
      sqlType: typeRow.baseType,
      nullable,
      expression: expression ?? typeRow.expression,
    };
    return toColumn({ ...row, ...base }, types, enums);
  }
  const isAbsent = expression === undefined || /^NULL(::|$)/.test(expression);
  const sequence =
    row.sequence ??
    /^\(?nextval\('((?:[^']|'')*)'::regclass\)(\)::\w+)?$/.exec(expression ?? "")?.[1]?.replaceAll("''", "'");
  return {
    ...column,
    type: typeRow.name,
    characterSet: typeRow.characterSet,
    enum: enums.get(typeRow.itemId)?.[0],
    autoIncrement: identity || sequence !== undefined,
    sequence,
    default: isAbsent ? undefined : row.generated ? { sql: expression } : parseDefault(expression, typeRow.name),
  };
}

const cast = String.raw`(?:::(?:[\w .]|"(?:[^"]|"")*"|\(\d+(?:,\d+)?\)|\[\])+)?`;
const constant = String.raw`'((?:[^']|'')*)'${cast}|(-?[\d.]+|true|false)|\((-?[\d.]+)\)${cast}`;
const constantPattern = new RegExp(`^(?:${constant})$`);
const arrayPattern = new RegExp(String.raw`^ARRAY\[((?:(?:${constant})(?:, )?)*)\]${cast}$`);

function parseDefault(sql: string, type: string): ColumnDefault {
  const textIn = ([, quoted, bare, bracketed]: RegExpMatchArray): string =>
    quoted?.replaceAll("''", "'") ?? bare ?? bracketed ?? "";
  const match = constantPattern.exec(sql);
  if (!type.endsWith("[]")) return { sql, value: match ? textIn(match) : undefined };
  const listed = arrayPattern.exec(sql)?.[1];
  if (listed !== undefined) return { sql, value: [...listed.matchAll(new RegExp(constant, "g"))].map(textIn) };
  const items: unknown[] | undefined = match?.[1]?.startsWith("{") ? parseArray(textIn(match)) : undefined;
  return { sql, value: items?.every((item) => typeof item === "string") ? items : undefined };
}
