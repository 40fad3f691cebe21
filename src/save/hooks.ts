import type { Actor } from "../access/actor.js";
import type { Client, Row } from "../database/client/client.js";
import { fromPlain } from "../database/query/convert.js";
import type { UnitOfWork } from "../database/write/unit-of-work.js";
import { type RowChange, actionOf, amend } from "../merge/change.js";
import type { AggregateNode, Model } from "../schema/model.js";
import { suggest } from "../util/setup-error.js";
import type { Value } from "../column-types/value.js";
import { issueAt } from "./validation/issue-collector.js";
import type { ChangeTree } from "./user-code/change-tree.js";
import { UserCodeError, runUserCode, userOf } from "./user-code/run.js";
import type { ValidationIssue } from "./validation/issue.js";

type HookName = keyof Model["hooks"];

/** Runs the hooks of one save, parents first, for each row that is written or has a written descendant. */
export class Hooks {
  private readonly described = new WeakMap<object, RowChange>();

  constructor(
    private readonly tree: ChangeTree,
    private readonly actor: Actor,
  ) {}

  has(hookName: HookName): boolean {
    return this.rowsFor(hookName).length > 0;
  }

  /** Returns the hooks' refusals as issues. Every row's hook runs, so that the user sees all refusals at once. */
  async inTransaction(hookName: "beforeSave" | "afterSave", unit: UnitOfWork): Promise<ValidationIssue[]> {
    if (!this.has(hookName)) return [];
    let refusals: ValidationIssue[] = [];
    const transactionSurvived = await unit.lend(
      async (client) => (refusals = await this.collectRefusals(hookName, client)),
    );
    if (transactionSurvived || refusals.length > 0) return refusals;
    throw new UserCodeError(
      `One of the ${hookName} hooks caught an error of the database that had ended the transaction. Let it pass, or call refuse().`,
    );
  }

  async afterCommit(onError: (error: unknown) => void): Promise<void> {
    for (const row of this.rowsFor("afterCommit")) await this.call("afterCommit", row, {}).catch(onError);
  }

  private async collectRefusals(hookName: "beforeSave" | "afterSave", tx: Client): Promise<ValidationIssue[]> {
    const issues: ValidationIssue[] = [];
    for (const row of this.rowsFor(hookName)) {
      const earlier = issues.length;
      const refuse = (message: string, field?: string, change?: object): never => {
        issues.push(
          issueAt((change && this.described.get(change)) ?? row, field, {
            code: "rule",
            params: { message: String(message) },
          }),
        );
        throw new Error(`The save is refused: ${message}`);
      };
      const set =
        hookName === "beforeSave" ? (values: Row): void => amend(row, parseSetValues(row.node, values)) : undefined;
      await this.call(hookName, row, { tx, refuse, set }).catch((error: unknown) => {
        if (issues.length === earlier) throw error;
      });
    }
    return issues;
  }

  private rowsFor(hookName: HookName): RowChange[] {
    return this.tree.changes.filter(
      (change) => change.node.model.hooks[hookName] && this.tree.writtenUnder(change).length > 0,
    );
  }

  private call(hookName: HookName, row: RowChange, helpers: object): Promise<unknown> {
    const { tree } = this;
    const { model } = row.node;
    const changes = tree.writtenUnder(row).map((change) => {
      const description = tree.describe(change);
      this.described.set(description, change);
      return description;
    });
    // The rows are frozen, so that a hook that assigns to a field throws instead of losing the value silently.
    const [before, after] = [deepFreeze(tree.before(row)), deepFreeze(tree.after(row))];
    const event = { action: actionOf(row), before, after, changes, user: userOf(this.actor), ...helpers };
    return runUserCode(`models.${model.name}.hooks.${hookName}`, () => model.hooks[hookName]?.(event));
  }
}

function deepFreeze<Item>(item: Item): Item {
  if (
    !Array.isArray(item) &&
    (item === null || typeof item !== "object" || Object.getPrototypeOf(item) !== Object.prototype)
  ) {
    return item;
  }
  for (const each of Object.values(item)) deepFreeze(each);
  return Object.freeze(item);
}

function parseSetValues({ model, relation }: AggregateNode, given: Row): Record<string, Value> {
  const values: Record<string, Value> = {};
  for (const [name, plain] of Object.entries(given)) {
    if (plain === undefined) continue;
    const field = model.fields.find((each) => each.name === name);
    if (!field) {
      throw new TypeError(
        `set() names "${name}", but ${model.name} has no such field.${suggest(
          name,
          model.fields.map((each) => each.name),
        )}`,
      );
    }
    if (relation?.back.fields.includes(field)) {
      throw new TypeError(`set() cannot change ${model.name}.${name}, which ties the row to its owner.`);
    }
    const result = fromPlain(field, plain);
    if (result.kind === "problem") {
      throw new TypeError(`set() gives ${model.name}.${name} a value that it cannot hold (${result.problem.code}).`);
    }
    values[name] = result.value;
  }
  return values;
}
