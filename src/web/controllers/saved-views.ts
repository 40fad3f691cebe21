import { managesUsers } from "../../access/actor.js";
import { viewLimits } from "../../options/limits.js";
import { type SavedView, viewIdOf } from "../../state/saved-views.js";
import { loadFilterData } from "../helpers/list-data.js";
import { openAddress, readAddress } from "../helpers/view-address.js";
import { HttpError } from "../http/http-error.js";
import type { RequestContext } from "../http/request-context.js";
import { type OpenedView, hrefOf } from "../view-models/home/figure.js";
import { listChips } from "../view-models/list/list-tools.js";
import {
  type ListedView,
  type ViewDraft,
  savedViewPage,
  savedViewsPage,
} from "../view-models/pages/saved-view-pages.js";
import { clip } from "../view-models/shared/labels.js";
import { describeSummary } from "../view-models/summary/summary-rows.js";

export async function listViews(ctx: RequestContext): Promise<void> {
  ctx.render("saved-views", savedViewsPage(ctx.context, await loadViews(ctx)));
}

export async function viewForm(ctx: RequestContext): Promise<void> {
  const { listed, opened } = findTarget(ctx, await loadViews(ctx));
  const draft = listed
    ? { ...listed.saved, isPinned: listed.isPinned }
    : { name: await suggestName(ctx, opened!), isShared: false, isPinned: true };
  ctx.render("saved-view", savedViewPage(ctx.context, opened ?? listed!.saved.id, draft));
}

export async function saveView(ctx: RequestContext): Promise<void> {
  const { site, actor, formData, context } = ctx;
  const { t, paths } = context;
  const { user } = actor;
  const views = await loadViews(ctx);
  const { listed, opened } = findTarget(ctx, views);
  if (listed && formData.has("_delete")) {
    await site.store.views.remove(listed.saved.id);
    return ctx.redirect(paths.own("views"), [
      { tone: "success", text: t("views.deleted", { name: listed.saved.name }) },
    ]);
  }

  const draft: ViewDraft = {
    name: (formData.get("name") ?? "").replace(/[\s\p{Cc}]+/gu, " ").trim(),
    isShared: formData.has("shared"),
    isPinned: formData.has("pinned"),
  };
  const error = validateView(ctx, views, listed, draft);
  if (error) return ctx.render("saved-view", savedViewPage(context, opened ?? listed!.saved.id, draft, error), 422);
  const address = listed?.saved ?? opened!.address;
  const saved: SavedView = {
    id: viewIdOf(user.id, address),
    ownerId: user.id,
    ownerName: user.name,
    ...address,
    name: draft.name,
    isShared: draft.isShared,
  };
  await site.store.views.put(saved);
  await site.store.views.setPinned(saved.id, user.id, draft.isPinned);
  const next = !opened ? paths.own("views") : draft.isPinned ? paths.home() : hrefOf(paths, opened);
  await ctx.redirect(next, [{ tone: "success", text: t("views.saved", { name: draft.name }) }]);
}

export async function pinView(ctx: RequestContext): Promise<void> {
  const { site, actor, formData, context } = ctx;
  const { t, paths } = context;
  const views = await loadViews(ctx);
  const listed = views.find(({ saved }) => saved.id === ctx.param("view"));
  if (!listed) throw new HttpError(404);
  const draft = { ...listed.saved, isPinned: formData.get("pinned") === "on" };
  const error = validateView(ctx, views, listed, draft);
  if (error) return ctx.redirect(paths.own("views"), [{ tone: "warning", text: error }]);
  await site.store.views.setPinned(draft.id, actor.user.id, draft.isPinned);
  const text = t(draft.isPinned ? "views.pinned" : "views.unpinned", { name: draft.name });
  await ctx.redirect(paths.own("views"), [{ tone: "success", text }]);
}

/** Leaves out the shared views that this user cannot open, since even a name can tell of what is hidden. */
async function loadViews({ site, actor, schema }: RequestContext): Promise<ListedView[]> {
  const { views, pinned } = await site.store.views.listFor(actor.user.id);
  return views
    .map((saved) => ({
      saved,
      opened: openAddress(schema, actor, saved),
      isPinned: pinned.includes(saved.id),
      mayChange: saved.ownerId === actor.user.id || managesUsers(actor),
    }))
    .filter(({ opened, mayChange }) => opened ?? mayChange);
}

/** `opened` is present for an address that is being saved, and `listed` for a view that is saved already. */
function findTarget(ctx: RequestContext, views: readonly ListedView[]): { listed?: ListedView; opened?: OpenedView } {
  const { actor, schema, query } = ctx;
  const opened = ctx.param("view") ? undefined : openAddress(schema, actor, readAddress(query));
  if (opened && opened.address.query.length > viewLimits.query) throw new HttpError(403, "views.tooLong");
  const id = opened ? viewIdOf(actor.user.id, opened.address) : ctx.param("view");
  const listed = views.find(({ saved }) => saved.id === id);
  if (!opened && !listed) throw new HttpError(404);
  if (listed && !listed.mayChange) throw new HttpError(403);
  return { listed, opened };
}

function validateView(
  { context: { t }, actor }: RequestContext,
  views: readonly ListedView[],
  listed: ListedView | undefined,
  { name, isPinned }: ViewDraft,
): string | undefined {
  if (name === "" || name.length > viewLimits.name) return t("views.badName", { count: viewLimits.name });
  if (!listed && views.filter(({ saved }) => saved.ownerId === actor.user.id).length >= viewLimits.perUser) {
    return t("views.tooMany", { count: viewLimits.perUser });
  }
  const isFull = views.filter((each) => each.isPinned && each !== listed).length >= viewLimits.pinsPerUser;
  return isPinned && isFull ? t("views.tooManyPins", { count: viewLimits.pinsPerUser }) : undefined;
}

async function suggestName(ctx: RequestContext, { node, list, summary }: OpenedView): Promise<string> {
  const { context } = ctx;
  const chips = listChips(context, node, list, await loadFilterData(ctx, node, list), () => "");
  const parts = [
    summary ? describeSummary(context.t, node, summary) : node.model.pluralLabel,
    list.tab?.label,
    list.search,
    ...chips.map(({ text }) => text),
  ].filter(Boolean);
  const whole = parts.join(", ");
  return whole.length <= viewLimits.name ? whole : clip(parts[0]!, viewLimits.name);
}
