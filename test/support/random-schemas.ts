// Generates random DDL with awkward names and types. The caller skips any statement that the database rejects.
import fc from "fast-check";
import type { Provider } from "./drivers.js";

const names = [
  ...[
    "title",
    "_title",
    "Title",
    "2023_total",
    "2024_total",
    "a b",
    "a_b",
    "a-b",
    "a.b",
    "123",
    "_",
    "%",
    "$1",
    "a?b",
    "it's",
  ],
  ...[
    "名前",
    "住所",
    "Größe",
    "é",
    "e",
    "a\\b",
    "a\nb",
    "//",
    "}",
    "@id",
    "@@ignore",
    'a"b',
    "a`b",
    "x".repeat(60),
    `${"x".repeat(59)}y`,
  ],
  ...[
    "String",
    "Int",
    "class",
    "_class",
    "Prisma",
    "PrismaClient",
    "Unsupported",
    "model",
    "enum",
    "view",
    "true",
    "null",
    "Enum1",
  ],
  ...[
    "AND",
    "NOT",
    "is",
    "equals",
    "select",
    "include",
    "where",
    "data",
    "set",
    "count",
    "_count",
    "key",
    "rowid",
    "then",
    "user",
    "User",
  ],
  ...[
    "constructor",
    "toString",
    "valueOf",
    "toJSON",
    "hasOwnProperty",
    "__proto__",
    "length",
    "prototype",
    "transaction",
    "UserWhereInput",
  ],
];

const enumValues = [
  "1",
  "2",
  "A+",
  "A-",
  "",
  "a b",
  "a_b",
  "PG-13",
  "名",
  "😀",
  "it's",
  '"',
  "enum",
  "toString",
  "__proto__",
];

/** For each provider, its column types with a sample value, written as `type = value`. */
const types = {
  postgresql: `smallint = 1; int = 1; bigint = 1; serial = 1; numeric = 1; numeric(5, -2) = 100; numeric(2, 5) = 0.0001; numeric(40, 20) = 1.5; real = 1.5;
    money = 1; boolean = true; text = 'a'; varchar(3) = 'a'; char(2) = 'a'; "char" = 'a'; name = 'a'; uuid = '123e4567-e89b-12d3-a456-426614174000';
    bytea = '\\x00'; json = '{}'; jsonb = '[1]'; xml = '<a/>'; inet = '10.0.0.1'; cidr = '10.0.0.0/8'; bit(3) = B'101'; oid = 1; date = '2020-01-02';
    time(0) = '10:00'; timetz = '10:00+00'; timestamp = '2020-01-02'; timestamptz(2) = '2020-01-02'; interval = '1 day'; point = '(1,2)';
    int4range = '[1,2)'; tsvector = 'a'; int[] = '{1}'; text[] = ARRAY['a']; timestamptz[] = '{2020-01-02}'; point[] = '{}'; positive = 1; positive[] = '{1}'; pair = '(1,2)'`,
  mysql: `tinyint = 1; tinyint(1) = 1; smallint unsigned = 1; mediumint = 1; int = 1; int(5) unsigned zerofill = 1; bigint unsigned = 1; decimal(65, 30) = 1.5;
    decimal = 1; float = 1.5; double(5, 2) = 1.5; bit(1) = b'1'; bit(9) = b'101'; char(0) = ''; char(2) = 'a'; varchar(3) CHARACTER SET latin1 = 'a';
    varchar(300) = 'a'; tinytext = 'a'; longtext = 'a'; binary(2) = 'ab'; varbinary(9) = 'a'; blob = 'a'; json = '{}'; date = '2020-01-02'; year = 2020;
    time(2) = '10:00'; datetime(6) = '2020-01-02'; timestamp = '2020-01-02'; set('a', 'b') = 'a,b'; point = POINT(1, 2); geometry = POINT(1, 2)`,
  sqlite: `INTEGER = 1; INT = 1; TINYINT(1) = 1; REAL = 1.5; NUMERIC = 1; DECIMAL(5, 2) = 1.5; BOOLEAN = 1; TEXT = 'a'; VARCHAR(3) = 'a';
    TEXT COLLATE NOCASE = 'a'; BLOB = x'00';  = 'a'; "my type" = 'a'; JSON = '{}'; DATE = '2020-01-02'; DATETIME = '2020-01-02 10:00:00'; TIME = '10:00'`,
};

/** Every table has this column, for the test to edit. */
export const markerColumn = "marker";

export function drawSchema(draw: fc.GeneratorValue, provider: Provider, tableCount: number): string[] {
  const pick = (items) => draw(fc.constantFrom, ...items);
  const chance = (percent: number) => draw(fc.integer, { min: 0, max: 99 }) < percent;
  const drawSubset = (items, min: number, max: number) =>
    draw(fc.shuffledSubarray, [...items.keys()], { minLength: min, maxLength: Math.min(max, items.length) }).map(
      (index) => items[index],
    );
  const quote = (name: string) => `"${name.replaceAll('"', '""')}"`;
  const list = (columns) => columns.map(({ name }) => name).join();
  const statements =
    provider === "postgresql"
      ? ["CREATE DOMAIN positive AS int CHECK (VALUE > 0)", "CREATE TYPE pair AS (a int, b int)"]
      : [];

  const randomType = () => {
    if (provider === "sqlite" || chance(85)) return pick(types[provider].split(/; (?= =)|;\s+/)).split(" = ");
    const values = drawSubset(enumValues, 1, 5).map((value) => `'${value.replaceAll("'", "''")}'`);
    if (provider === "mysql") return [`enum(${values})`, values[0]];
    const name = quote(`${pick(names).slice(0, 50)}_${statements.length}`);
    statements.push(`CREATE TYPE ${name} AS ENUM (${values})`);
    return chance(25) ? [`${name}[]`, `ARRAY[${values[0]}]::${name}[]`] : [name, values[0]];
  };

  const tables = [];
  for (const tableName of drawSubset(names, tableCount, tableCount).map(quote)) {
    const unused = drawSubset(names, 9, 9).map(quote);
    const id = {
      name: unused.pop(),
      type: pick(provider === "mysql" ? ["int", "bigint"] : ["INTEGER", "bigint", "smallint"]),
      value: "1",
    };
    const plain = unused
      .splice(4)
      .map((name) => ({ name, ...Object.fromEntries(randomType().map((part, at) => [["type", "value"][at], part])) }));
    const key = chance(55) ? [id] : drawSubset([id, ...plain], 1, 3);
    const table = { name: tableName, key };

    const foreignKeys = [];
    for (const target of [...tables, ...tables, table].filter(() => chance(150 / (tables.length * 2 + 1)))) {
      if (unused.length < target.key.length) continue;
      const otherWidth = (type: string) =>
        provider !== "mysql" && /^(INTEGER|bigint|smallint)$/.test(type) ? pick(["INTEGER", "bigint"]) : type;
      const columns = target.key.map(({ type, value }) => ({
        name: unused.pop(),
        type: otherWidth(type).replace("serial", "int"),
        value,
      }));
      // A foreign key that is named after its table clashes with the relation's own name.
      if (chance(25)) columns[0].name = target.name;
      foreignKeys.push({
        columns,
        target,
        action: pick(["CASCADE", "RESTRICT", "NO ACTION", "SET NULL", "SET DEFAULT"]),
      });
    }

    const columns = [id, ...plain, ...foreignKeys.flatMap((each) => each.columns)];
    statements.push(
      ...(provider === "sqlite" ? createTableAtOnce : createTableInSteps)(table, {
        columns: columns.map((column) => {
          const required = key.includes(column) || chance(30);
          const fallback =
            chance(30) && !key.includes(column) ? ` DEFAULT ${chance(50) ? column.value : `(${column.value})`}` : "";
          return `${column.name} ${column.type}${required ? " NOT NULL" : ""}${fallback}`;
        }),
        constraints: [
          ...(chance(85) ? [`${chance(80) ? "PRIMARY KEY" : "UNIQUE"} (${list(key)})`] : []),
          ...foreignKeys.map(
            ({ columns, target, action }) =>
              `FOREIGN KEY (${list(columns)}) REFERENCES ${target.name} (${list(target.key)}) ON DELETE ${action}`,
          ),
          ...foreignKeys
            .filter(() => chance(30))
            .map(({ columns }) => `UNIQUE (${list(drawSubset(columns, columns.length, 3))})`),
        ],
      }),
    );
    for (const [first, second = first] of [1, 2, 3].map(() => drawSubset(columns, 1, 2).map(({ name }) => name))) {
      const shapes = [
        `(${first} DESC, ${second})`,
        `(${first})`,
        `((${first} IS NULL), ${second})`,
        `(${first}) WHERE ${second} IS NULL`,
      ];
      const own = {
        postgresql: [`USING brin (${first})`, `USING gist (${first})`, `(${first}) INCLUDE (${second})`],
        mysql: [`(${first}(1))`],
        sqlite: [],
      };
      statements.push(
        `CREATE ${chance(50) ? "UNIQUE " : ""}INDEX i${statements.length} ON ${tableName} ${pick([...shapes, ...own[provider]])}`,
      );
    }
    statements.push(...buildInserts(table, columns));
    if (chance(20)) statements.push(`CREATE VIEW ${quote(pick(names))} AS SELECT * FROM ${tableName}`);
    tables.push(table);
  }
  return statements;
}

function createTableAtOnce({ name }, { columns, constraints }): string[] {
  return [`CREATE TABLE ${name} (${[`${markerColumn} varchar(20)`, ...columns, ...constraints]})`];
}

/** Adds each column and constraint in its own statement, so that a rejected one does not lose the whole table. */
function createTableInSteps({ name }, { columns, constraints }): string[] {
  return [
    `CREATE TABLE ${name} (${markerColumn} varchar(20))`,
    ...columns.flatMap((column) =>
      [column, column.replace(/ DEFAULT [^]*/, "")].map((each) => `ALTER TABLE ${name} ADD COLUMN ${each}`),
    ),
    ...constraints.map((constraint) => `ALTER TABLE ${name} ADD ${constraint}`),
  ];
}

function buildInserts({ name }, columns): string[] {
  const distinct = columns.filter(
    (column, index) => columns.findIndex((other) => other.name === column.name) === index,
  );
  return [
    `INSERT INTO ${name} (${markerColumn}, ${distinct.map((each) => each.name)}) VALUES ('old', ${distinct.map(({ value }) => value)})`,
  ];
}
