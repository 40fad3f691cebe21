// Works out the conventions of an introspected database, and applies the developer's corrections.
import { type Format, formats } from "../../column-types/formats.js";
import { type ColumnConvention, type ConventionSettings, type Fill, fills } from "../../schema/conventions.js";
import { SetupError, suggest } from "../../util/setup-error.js";
import {
  type Catalog,
  type Column,
  type ForeignKey,
  type Table,
  describeTable,
  findTable,
  foreignKeysFrom,
} from "../catalog/catalog.js";
import { Sampler, canSample } from "../catalog/samples.js";
import type { RawQuery } from "../client/raw-query.js";
import { fieldTypeOf } from "../introspection/models.js";
import { type Evidence, type Guess, findStyle, guessFill, guessFormat, isInteger, needsSample } from "./columns.js";
import { findJoinColumns, holdsDistinctPairs } from "./join-tables.js";
import { ReferenceGuesser, findFittingKey, findStem } from "./references.js";

export interface Conventions {
  readonly columns: Map<Column, ColumnConvention>;
  /** The references that have no foreign key, as if they had one. */
  readonly references: ForeignKey[];
  /** The columns of each join table's two references. */
  readonly joinTables: Map<Table, readonly Column[]>;
  /** Why each column, reference and join table is taken for what it is, as clauses that follow "because". */
  readonly reasons: Map<Column | Table, { fill?: string; format?: string; reference?: string; join?: string }>;
}

const stated = 'the option "conventions" says so';

/** `served` are the tables that get a model. */
export async function guessConventions(
  query: RawQuery,
  catalog: Catalog,
  served: readonly Table[],
  settings: ConventionSettings,
): Promise<Conventions> {
  const tables = served.filter(canSample);
  checkNames(catalog, tables, settings);
  const guesser = new Guesser(catalog, tables, new Sampler(query, catalog), settings);
  for (const table of tables) await guesser.guessColumns(table);
  for (const table of tables) await guesser.guessJoin(table);
  return guesser.found;
}

function checkNames(catalog: Catalog, tables: readonly Table[], { columns, joinTables }: ConventionSettings): void {
  const check = (option: string, noun: string, names: Iterable<string>, known: readonly string[]): void => {
    const unknown = [...names].find((name) => !known.includes(name));
    if (unknown === undefined) return;
    throw new SetupError(
      `conventions.${option} names "${unknown}", but the database has no such ${noun}.${suggest(unknown, known)}`,
    );
  };
  const tableNames = tables.map((table) => describeTable(catalog, table));
  check(
    "columns",
    "column in a table",
    columns.keys(),
    tables.flatMap((table, at) => table.columns.map(({ name }) => `${tableNames[at]}.${name}`)),
  );
  check(
    "columns",
    "table",
    [...columns.values()].flatMap((each) => (typeof each === "object" ? each.references : [])),
    tableNames,
  );
  check("joinTables", "table", joinTables.keys(), tableNames);
}

class Guesser {
  readonly found: Conventions = { columns: new Map(), references: [], joinTables: new Map(), reasons: new Map() };
  private readonly references: ReferenceGuesser;

  constructor(
    private readonly catalog: Catalog,
    private readonly tables: readonly Table[],
    private readonly sampler: Sampler,
    private readonly settings: ConventionSettings,
  ) {
    this.references = new ReferenceGuesser(tables, sampler);
  }

  async guessColumns(table: Table): Promise<void> {
    const { catalog } = this;
    const foreign = foreignKeysFrom(catalog, table).flatMap(({ columns }) => columns.map((name) => name.toLowerCase()));
    const open = table.columns.filter((column) => {
      const isOpen = !column.unreadable && !column.generated && !foreign.includes(column.name.toLowerCase());
      if (!isOpen && this.correctionOf(table, column)) {
        this.refuse(table, column, "is generated, unreadable or a foreign key");
      }
      return isOpen && this.correctionOf(table, column) !== false;
    });
    const sampled = open.filter(
      (column) => needsSample(table, column) || findStem(column) || this.correctionOf(table, column),
    );
    const samples = await this.sampler.texts(table, sampled);
    for (const column of open) {
      const evidence = { catalog, table, column, values: samples.get(column)?.filter((text) => text !== null) ?? [] };
      if (!(await this.guessReference(evidence))) this.guessValue(evidence);
    }
  }

  async guessJoin(table: Table): Promise<void> {
    const { catalog, found, settings } = this;
    const name = describeTable(catalog, table);
    const isStated = settings.joinTables.get(name);
    if (!(isStated ?? !settings.off.includes("joinTables"))) return;
    const keys = [...foreignKeysFrom(catalog, table), ...found.references.filter((key) => key.table === table)];
    const columns = findJoinColumns(table, keys, (column) => found.columns.get(column), !!isStated);
    const isReferred = (): boolean =>
      [...catalog.foreignKeys, ...found.references].some(
        ({ target }) => findTable(catalog, target.name, target.namespace) === table,
      );
    if (!columns || isReferred()) {
      if (!isStated) return;
      throw new SetupError(
        `conventions.joinTables names "${name}", but a join table has two references, no other column that must be filled in, and nothing that refers to it.`,
      );
    }
    if (!isStated && !(await holdsDistinctPairs(table, columns, this.sampler))) return;
    found.joinTables.set(table, columns);
    const besides = columns.length === table.columns.length ? "" : ", besides columns that are filled in automatically";
    found.reasons.set(table, { join: isStated ? stated : `it holds only two references${besides}` });
  }

  private async guessReference(evidence: Evidence): Promise<boolean> {
    const { catalog, table, column, values } = evidence;
    const correction = this.correctionOf(table, column);
    const named =
      typeof correction === "object" &&
      this.tables.find((each) => describeTable(catalog, each) === correction.references);
    const mayGuess = correction === undefined && !this.settings.off.includes("references");
    const guess = named
      ? { target: named, reason: stated }
      : mayGuess
        ? await this.references.guess(evidence)
        : undefined;
    if (!guess) return false;
    const { target, reason } = guess;
    const key =
      findFittingKey(catalog, column, target) ??
      this.refuse(table, column, `cannot hold the key of ${target.name}, which must be one column of its type`);
    const hasZero =
      isInteger(evidence) &&
      (values.includes("0") || /^'?0'?$/.test(column.default?.sql ?? "")) &&
      (await this.sampler.countMatches(target, key, ["0"])) === 0;
    this.found.references.push({
      table,
      columns: [column.name],
      target,
      targetColumns: [key.name],
      onDelete: "NO ACTION",
    });
    this.found.columns.set(column, { reference: { hasZero, type: fieldTypeOf(column, catalog.provider)! } });
    this.found.reasons.set(column, { reference: reason });
    return true;
  }

  private guessValue(evidence: Evidence): void {
    const correction = this.correctionOf(evidence.table, evidence.column);
    const choose = <Meaning>(
      known: readonly Meaning[],
      guess: Guess<Meaning | undefined> | undefined,
    ): Omit<Guess<Meaning | undefined>, "kind"> | undefined => {
      const meaning = known.find((each) => each === correction);
      return meaning
        ? { meaning, reason: stated }
        : guess && !this.settings.off.includes(guess.kind)
          ? guess
          : undefined;
    };
    const guessedFormat = guessFormat(evidence);
    const format = choose<Format>(formats, guessedFormat);
    const fill = choose<Fill>(fills, guessFill(evidence, format?.meaning));
    if (!format && !fill) return;
    // A number that is stated to be a timestamp needs a unit.
    const unit =
      isInteger(evidence) && fill?.meaning !== "uuid" ? (guessedFormat?.meaning ?? "epochSeconds") : undefined;
    this.found.columns.set(evidence.column, {
      fill: fill?.meaning,
      format: format?.meaning ?? unit,
      ...findStyle(evidence),
    });
    this.found.reasons.set(evidence.column, { fill: fill?.reason, format: format?.reason });
  }

  private correctionOf(table: Table, { name }: Column): ReturnType<ConventionSettings["columns"]["get"]> {
    return this.settings.columns.get(`${describeTable(this.catalog, table)}.${name}`);
  }

  private refuse(table: Table, { name }: Column, reason: string): never {
    throw new SetupError(`conventions.columns names "${describeTable(this.catalog, table)}.${name}", which ${reason}.`);
  }
}
