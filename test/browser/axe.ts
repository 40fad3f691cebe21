import AxeBuilder from "@axe-core/playwright";
import type { Page } from "@playwright/test";

const wcag = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"];

/** Describes each breach of WCAG 2.2 AA on the page. */
export async function findViolations(page: Page): Promise<string[]> {
  const { violations } = await new AxeBuilder({ page }).setLegacyMode().withTags(wcag).analyze();
  return violations.map(({ id, nodes }) => `${id} at ${nodes[0].target} (${nodes.length}) ${nodes[0].any[0]?.message}`);
}
