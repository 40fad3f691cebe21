import { valueAt } from "../../column-types/value.js";
import { type RowChange, groupByModel } from "../../merge/change.js";
import { type SaveContext, issueAt } from "./issue-collector.js";
import type { ValidationIssue } from "./issue.js";

/** Has the database check the new values of each type that Prisma lacks, so that its complaint lands on the control. */
export async function checkDatabaseTypes(
  { repository }: SaveContext,
  changes: readonly RowChange[],
): Promise<ValidationIssue[]> {
  const issues: ValidationIssue[] = [];
  for (const [{ fields }, rows] of groupByModel(changes)) {
    for (const {
      name,
      type: { sqlType },
    } of fields) {
      if (sqlType === undefined) continue;
      const texts = rows.map(({ set }) => valueAt(set, name));
      const refused = await repository.refusedTexts(sqlType, [
        ...new Set(texts.filter((text) => typeof text === "string")),
      ]);
      for (const [index, text] of texts.entries()) {
        const reason = typeof text === "string" ? refused.get(text) : undefined;
        if (reason === undefined) continue;
        issues.push(
          issueAt(rows[index]!, name, { code: reason ? "refused" : "wrongType", params: { reason, type: sqlType } }),
        );
      }
    }
  }
  return issues;
}
