// Calls the options that are functions of a row and its record: `suggest`, `visible` and `where`.
import type { Actor } from "../../access/actor.js";
import { whereNone } from "../../access/scope.js";
import type { Row, Where } from "../../database/client/client.js";
import { toWhere } from "../../database/query/scope.js";
import type { Field, Hook, Model, Relation } from "../../schema/model.js";
import { collectEvidence } from "../../schema/ownership.js";
import type { Picker } from "../../schema/pickers.js";
import { UserCodeError } from "../user-code/run.js";
import { type LinkedRow, createLinkedRow } from "./linked-row.js";
import type { CallOptions, CallResult, RecordReader } from "./record-reader.js";

/** A row that can stand for the `record` of a function. */
interface Candidate {
  readonly model: Model;
  readonly getView: () => Row;
}

/** `record` is a getter, so that a function that does not read it loads nothing for it. */
class RowEvent {
  readonly #getRecord: () => Row;

  constructor(
    readonly row: Row,
    readonly user: Actor["user"],
    getRecord: () => Row,
  ) {
    this.#getRecord = getRecord;
  }

  get record(): Row {
    return this.#getRecord();
  }
}

export class RowFunctions {
  constructor(
    readonly reader: RecordReader,
    private readonly actor: Actor,
  ) {}

  async isVisible(row: LinkedRow, member: Field | Relation): Promise<boolean> {
    return !!(await this.call(row, member, "visible", member.visible!)).value;
  }

  /** The filter for the records that a row's picker offers. Undefined when it offers all. */
  async findFilter(row: LinkedRow, picker: Picker): Promise<Where | undefined> {
    const { relation, target } = picker;
    const { where } = relation;
    if (typeof where !== "function") return fixedFilterOf(picker);
    const { value, hasFailed } = await this.call(row, relation, "where", async (event) => {
      const filter: unknown = await where(event);
      if (filter === undefined || (typeof filter === "object" && filter)) return filter && toWhere(target, filter);
      throw new Error("It must return a Prisma filter, or undefined to offer every record.");
    });
    return hasFailed ? whereNone(target) : (value as Where | undefined);
  }

  /**
   * A row is edited in its own form and in those of its owners, and its function is written once. So if the function
   * reads a name that `record` lacks, it is called again with the first related row that has it.
   */
  async call(
    row: LinkedRow,
    { name }: Field | Relation,
    option: string,
    code: Hook,
    onRead?: CallOptions["onRead"],
  ): Promise<CallResult> {
    const { reader } = this;
    let [candidates, index]: [Candidate[] | undefined, number] = [undefined, 0];
    const getRecord = (): Row => (candidates ??= this.listCandidates(row))[index]!.getView();
    const event = new RowEvent(reader.view(row), this.actor.user, getRecord);
    for (;;) {
      let better = -1;
      const onUnknown = ({ model }: LinkedRow, unknown: string): void => {
        if (better >= 0 || model.name !== candidates?.[index]?.model.name) return;
        better = candidates.findIndex((each, at) => at > index && hasMember(each.model, unknown));
      };
      const optionPath = `models.${row.model.name}.fields.${name}.${option}`;
      const result = await reader
        .call(() => code(event), { optionPath, onRead, onUnknown, toleratesNull: true })
        .catch((error: unknown) => {
          if (better < 0 || !(error instanceof UserCodeError)) throw error;
        });
      if (result && better < 0) return result;
      index = better;
    }
  }

  /** First the record that the row is a part of, then the other rows above and below the root of its form. */
  private listCandidates(row: LinkedRow): Candidate[] {
    const { reader } = this;
    const inForm = [row];
    while (inForm[0]!.parent) inForm.unshift(inForm[0]!.parent);
    const [root, ...below] = inForm.map((each): Candidate => ({ model: each.model, getView: () => reader.view(each) }));
    const upwards = [root!];
    let top = root!;
    for (let last = top, [owner] = last.model.owners; owner; [owner] = last.model.owners) {
      const { name, target } = owner;
      if (upwards.some(({ model }) => model === target)) break;
      const part = last;
      let blank: LinkedRow | undefined;
      const getView = (): Row =>
        (part.getView()[name] as Row | null) ?? reader.view((blank ??= reader.loader.add(createLinkedRow(target, {}))));
      upwards.push((last = { model: target, getView }));
      if (top === part && isPart(owner)) top = last;
    }
    return [...new Set([top, ...upwards, ...below])];
  }
}

/** The filter of a picker whose `where` is no function. */
export function fixedFilterOf({ relation: { where }, target }: Picker): Where | undefined {
  return typeof where === "object" ? toWhere(target, where) : undefined;
}

/** A cascade alone is weak evidence: many schemas cascade everything from a user or a tenant. */
function isPart(toOwner: Relation): boolean {
  const { named, keyed } = collectEvidence(toOwner);
  return named || keyed || !!toOwner.target.inline;
}

function hasMember({ fields, relations }: Model, name: string): boolean {
  return [...fields, ...relations].some((member) => member.name === name);
}

/** A text that is equal for equal filters. */
export function fingerprintFilter(filter: Where | undefined): string {
  return JSON.stringify(filter ?? {}, (_name, value: unknown) => (typeof value === "bigint" ? `${value}n` : value));
}
