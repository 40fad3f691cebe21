import type { Model, Relation } from "../../schema/model.js";
import { addTo } from "../../util/add-to.js";
import {
  type Catalog,
  type Column,
  type ForeignKey,
  type Table,
  type TableName,
  type WriteEvent,
  describeTable,
  findColumn,
  findTable,
} from "./catalog.js";

/** A foreign key, with its tables and columns looked up. */
export interface Edge {
  readonly child: Table;
  /** The table that declares it: `child`, or one of its partitions. */
  readonly declaredOn: Table;
  readonly columns: readonly Column[];
  readonly parent: Table;
  readonly references: readonly Column[];
  readonly onDelete: ForeignKey["onDelete"];
}

/** The catalog as a graph of foreign keys. A partition counts as its partitioned table. */
export class TableGraph {
  private readonly incoming = new Map<Table, Edge[]>();
  private readonly outgoing = new Map<Table, Edge[]>();
  private readonly unseen = new Map<Table, string[]>();
  private readonly family = new Map<Table, Table[]>();
  private readonly models = new Map<Table, Model>();

  constructor(
    readonly catalog: Catalog,
    models: readonly Model[],
  ) {
    for (const table of catalog.tables) addTo(this.family, this.topOf(table), table);
    for (const model of models) {
      const table = findTable(catalog, model.table, model.namespace);
      if (table) this.models.set(table, model);
    }
    for (const key of catalog.foreignKeys) if (!key.inherited) this.add(key);
  }

  find({ name, namespace }: TableName): Table | undefined {
    return findTable(this.catalog, name, namespace);
  }

  tableOf({ table, namespace }: Model): Table | undefined {
    const found = findTable(this.catalog, table, namespace);
    return found && this.topOf(found);
  }

  modelOf(table: Table): Model | undefined {
    return this.models.get(table);
  }

  nameOf(table: TableName): string {
    return describeTable(this.catalog, table);
  }

  edgesTo(table: Table): readonly Edge[] {
    return this.incoming.get(table) ?? [];
  }

  edgesFrom(table: Table): readonly Edge[] {
    return this.outgoing.get(table) ?? [];
  }

  /** The tables that a delete may change without showing it: this account cannot read them, or not all their rows. */
  unseenReferrers(table: Table): readonly string[] {
    return this.unseen.get(table) ?? [];
  }

  /** The tables that inherit from this one, at any depth. */
  heirsOf(table: Table): Table[] {
    const direct = this.catalog.tables.filter(({ inherits }) => inherits?.some((each) => this.find(each) === table));
    return [...new Set([...direct, ...direct.flatMap((each) => this.heirsOf(each))])];
  }

  /** The names of the triggers and rules that run on a statement. */
  reactionsTo(table: Table, event: WriteEvent): string[] {
    const names = (this.family.get(table) ?? [table]).flatMap(({ triggers, rules = [] }) => [
      ...triggers.filter(({ events }) => events.includes(event)),
      ...rules.filter((rule) => rule.event === event),
    ]);
    return [...new Set(names.map(({ name }) => name))];
  }

  /** The relation that stands for a foreign key, from the child's side. */
  relationOf({ child, declaredOn, columns, parent }: Edge): Relation | undefined {
    const describe = (names: readonly string[]): string =>
      names
        .map((name) => name.toLowerCase())
        .sort()
        .join("\0");
    const wanted = describe(columns.map(({ name }) => name));
    return (child === declaredOn ? this.modelOf(child)?.relations : [])?.find(
      ({ fields, target, isGuessed }) =>
        !isGuessed && describe(fields.map(({ column }) => column)) === wanted && this.tableOf(target) === parent,
    );
  }

  private add(key: ForeignKey): void {
    const [declaredOn, target] = [this.find(key.table), this.find(key.target)];
    if (!target) return;
    const parent = this.topOf(target);
    const child = declaredOn && this.topOf(declaredOn);
    const pick = (table: Table | undefined, names: readonly string[]): Column[] =>
      names.flatMap((name) => findColumn(this.catalog, table, name) ?? []);
    const columns = pick(child, key.columns);
    const references = pick(parent, key.targetColumns.length > 0 ? key.targetColumns : parent.primaryKey);
    const isReadable =
      declaredOn &&
      child &&
      !declaredOn.unreadable &&
      columns.length === references.length &&
      ![...columns, ...references].some(({ unreadable }) => unreadable);
    const acts = key.onDelete !== "NO ACTION" && key.onDelete !== "RESTRICT";
    if (acts && (!isReadable || child.rowSecurity === "enforced")) addTo(this.unseen, parent, this.nameOf(key.table));
    if (!isReadable) return;
    const edge = { child, declaredOn, columns, parent, references, onDelete: key.onDelete };
    addTo(this.incoming, parent, edge);
    addTo(this.outgoing, child, edge);
  }

  private topOf(table: Table): Table {
    const parent = table.partitionOf && this.find(table.partitionOf);
    return parent ? this.topOf(parent) : table;
  }
}
