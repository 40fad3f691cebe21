// Picks the tables that the home page shows first, and counts their rows.
import type { RowCount } from "../../database/read/row-counts.js";
import type { AggregateNode, Model } from "../../schema/model.js";
import { awaitUntil } from "../../util/deadline.js";
import type { RequestContext } from "../http/request-context.js";
import { type Section, buildMenuSections } from "../view-models/shared/shell.js";
import { holdsForeignKey } from "../../schema/foreign-keys.js";

/** With more ungrouped tables than this, the main ones are shown and the others are folded away. */
const maxTiles = 24;
const maxMainTables = 12;
/** A table that is locked, or slow to count under a scope, holds the page up no longer than this. */
const countingMs = 1000;

export interface HomeTables {
  readonly sections: readonly Section[];
  readonly counts: ReadonlyMap<Model, RowCount | undefined>;
  /** The tables that have rows or were not counted, the most important first. */
  readonly ranked: readonly AggregateNode[];
}

export async function loadHomeTables(ctx: RequestContext): Promise<HomeTables> {
  const { context, schema } = ctx;
  const menu = buildMenuSections(context, schema).filter(({ nodes }) => nodes.length > 0);
  const crowded = menu.find(
    ({ nodes, isFolded }) => !isFolded && nodes.length > maxTiles && !nodes[0]!.model.menuGroup,
  );
  const nodes = menu.flatMap((section) => (section.isFolded ? [] : section.nodes)).sort((a, b) => weigh(b) - weigh(a));

  const deadline = Date.now() + countingMs;
  const counts = new Map<Model, RowCount | undefined>();
  const main: AggregateNode[] = [];
  for (const node of nodes) {
    const isCandidate = !!crowded?.nodes.includes(node);
    if (isCandidate && main.length === maxMainTables) continue;
    // Even the first row of a view can take seconds.
    const count =
      node.model.readOnly || Date.now() > deadline ? undefined : await awaitUntil(deadline, countRows(ctx, node.model));
    counts.set(node.model, count);
    if (isCandidate && count?.count !== 0) main.push(node);
  }
  return {
    counts,
    ranked: nodes.filter(({ model }) => counts.has(model) && counts.get(model)?.count !== 0),
    sections: menu
      .flatMap((section): Section[] =>
        section === crowded && main.length > 0
          ? [
              { ...section, label: context.t("home.mainTables"), nodes: main },
              {
                ...section,
                label: context.t("home.otherTables"),
                nodes: section.nodes.filter((node) => !main.includes(node)),
                isFolded: true,
              },
            ]
          : [section],
      )
      .filter((section) => section.nodes.length > 0),
  };
}

/** Scores a table's importance. A central table refers to others, is referred to, and often owns rows. */
function weigh({ model, children }: AggregateNode): number {
  const outgoing = model.relations.filter(holdsForeignKey).length;
  const incoming = Math.min(model.relations.length - outgoing, 12);
  return (1 + outgoing) * Math.sqrt(1 + incoming) + Math.min(children.length, 2);
}

async function countRows(ctx: RequestContext, model: Model): Promise<RowCount | undefined> {
  try {
    return await ctx.site.repository.estimateCount(ctx.actor, model, {});
  } catch (error) {
    // A table that is missing or denied to us must not break the home page, which links to all the others.
    if (ctx.site.isUnavailable(error)) throw error;
    ctx.report(error, `${model.name} could not be counted`);
    return undefined;
  }
}
