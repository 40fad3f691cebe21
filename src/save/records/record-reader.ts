import { inspect } from "node:util";
import { seesMember } from "../../access/actor.js";
import { valueAt } from "../../column-types/value.js";
import type { Row } from "../../database/client/client.js";
import { toPlain } from "../../database/query/convert.js";
import type { Field, Model, Relation } from "../../schema/model.js";
import { runUserCode } from "../user-code/run.js";
import type { SaveContext } from "../validation/issue-collector.js";
import type { LinkedRow } from "./linked-row.js";
import { RowLoader } from "./row-loader.js";
import { holdsForeignKey } from "../../schema/foreign-keys.js";

export interface CallOptions {
  /** The option that the function was given in, for error messages. */
  readonly optionPath: string;
  /** Called for each field and relation that the function reads. It may throw to forbid that. */
  readonly onRead?: (row: LinkedRow, member: Field | Relation) => void;
  /** Called when the function reads a name that the row's model does not have. */
  readonly onUnknown?: (row: LinkedRow, name: string) => void;
  /** Gives each value as the Prisma client has it, which for an introspected SQLite column may be text. */
  readonly usesStoredText?: boolean;
  /** Takes a TypeError after the function has read a `null` as a missing value, even in an optional field. */
  readonly toleratesNull?: boolean;
}

export interface CallResult {
  readonly value: unknown;
  /** True when the function threw after it had read a missing value. Any other error is passed on. */
  readonly hasFailed: boolean;
  /** True when the function read a value that is blank although required, invalid, or not generated yet. */
  readonly isIncomplete: boolean;
  /** True when the function read something that the user may not see, so that its result must not be shown. */
  readonly isWithheld: boolean;
}

interface Call {
  readonly options: CallOptions;
  isIncomplete: boolean;
  isWithheld: boolean;
  hasReadNull: boolean;
  needs: readonly [Model, Field | Relation] | undefined;
}

function startCall(options: CallOptions): Call {
  return { options, isIncomplete: false, isWithheld: false, hasReadNull: false, needs: undefined };
}

/** Interrupts a function that reads something that is not loaded. It is made once, because a stack trace is slow. */
const notLoaded = new Error("This is not loaded yet. The function will be called again.");

/** Node's console looks at a proxy's target, and finds this there. */
const printable = {
  [inspect.custom](this: Row): Row {
    return { ...this };
  },
};

const membersByModel = new WeakMap<Model, Map<string, Field | Relation>>();

function findMember(model: Model, name: string | symbol): Field | Relation | undefined {
  if (!membersByModel.has(model)) {
    membersByModel.set(model, new Map([...model.fields, ...model.relations].map((member) => [member.name, member])));
  }
  return membersByModel.get(model)!.get(name as string);
}

/**
 * Calls the developer's functions with rows as read-only objects. A function can follow any relation: if that is not
 * loaded, the function is interrupted, and called again once it is. Calls must not overlap.
 */
export class RecordReader {
  readonly loader: RowLoader;
  private readonly views = new WeakMap<LinkedRow, Row>();
  private current = startCall({ optionPath: "" });

  constructor(private readonly context: SaveContext) {
    this.loader = new RowLoader(context);
  }

  async call(code: () => unknown, options: CallOptions): Promise<CallResult> {
    for (;;) {
      const call = (this.current = startCall(options));
      let hasFailed = false;
      const value = await runUserCode(options.optionPath, code).catch((error: unknown) => {
        call.isIncomplete ||=
          !!options.toleratesNull && call.hasReadNull && (error as Error).cause instanceof TypeError;
        if (!call.needs && !call.isIncomplete) throw error;
        hasFailed = true;
      });
      if (!call.needs) return { value, hasFailed, isIncomplete: call.isIncomplete, isWithheld: call.isWithheld };
      await this.loader.load(...call.needs);
    }
  }

  /** The object that a function gets for a row. */
  view(row: LinkedRow): Row {
    if (!this.views.has(row)) this.views.set(row, this.createView(row));
    return this.views.get(row)!;
  }

  private createView(row: LinkedRow): Row {
    const { model } = row;
    const refuse = (): never => {
      throw new TypeError(`A ${model.name} is read-only here. Return the value instead.`);
    };
    return new Proxy(Object.create(printable) as Row, {
      get: (target, name) => {
        const member = findMember(model, name);
        if (member) return this.read(row, member);
        if (typeof name === "string" && !(name in target)) this.current.options.onUnknown?.(row, name);
        return Reflect.get(target, name) as unknown;
      },
      has: (_target, name) => findMember(model, name) !== undefined,
      // Relations are not listed, because copying or printing a row would otherwise follow them for ever.
      ownKeys: () => model.fields.map(({ name }) => name),
      getOwnPropertyDescriptor(_target, name) {
        const member = findMember(model, name);
        return member && { enumerable: !("target" in member), configurable: true };
      },
      set: refuse,
      deleteProperty: refuse,
    });
  }

  private read(row: LinkedRow, member: Field | Relation): unknown {
    const { current: call } = this;
    const { model, related, unloaded } = row;
    const { name } = member;
    call.options.onRead?.(row, member);
    if (unloaded.has(name) || ("target" in member && !related.has(name))) {
      call.needs ??= [model, member];
      throw notLoaded;
    }
    // A key is in every address of its record, so it is never hidden.
    const isHidden = !seesMember(this.context.actor, model, name) && !model.key.includes(member as Field);
    call.isWithheld ||= isHidden || !!row.isOutOfScope || !!row.withheld?.has(name);

    if ("target" in member) {
      const rows = related.get(name)!;
      call.isWithheld ||= rows.some(({ isOutOfScope }) => isOutOfScope);
      if (member.isList) return rows.map((each) => this.view(each));
      call.isIncomplete ||= rows.length === 0 && holdsForeignKey(member) && !member.optional;
      call.hasReadNull ||= rows.length === 0;
      return rows[0] ? this.view(rows[0]) : null;
    }
    const value = valueAt(row.values, name);
    call.isIncomplete ||= value === undefined;
    call.hasReadNull ||= value === null;
    if (value === undefined) return null;
    const { storedText, type } = member;
    return call.options.usesStoredText && storedText && value !== null ? storedText.write(value) : toPlain(type, value);
  }
}
