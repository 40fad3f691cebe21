import { viewLimits } from "../../../options/limits.js";
import type { SavedView } from "../../../state/saved-views.js";
import { type OpenedView, hrefOf } from "../home/figure.js";
import type { Anchor, Page, ViewContext } from "../shared/context.js";
import { labelOrder } from "../shared/labels.js";

export interface ListedView {
  readonly saved: SavedView;
  /** Absent when the user cannot open it. */
  readonly opened?: OpenedView;
  readonly isPinned: boolean;
  readonly mayChange: boolean;
}

export interface SavedViewsPage extends Page {
  readonly rows: readonly (Anchor & {
    readonly about: string;
    readonly sharing: string;
    readonly isPinned: boolean;
    readonly pin?: string;
    readonly edit?: string;
  })[];
}

export interface ViewDraft {
  readonly name: string;
  readonly isShared: boolean;
  readonly isPinned: boolean;
}

export interface SavedViewPage extends Page, ViewDraft {
  readonly action: string;
  readonly longest: number;
  readonly error: string;
  readonly cancel: string;
  readonly canDelete: boolean;
}

export function savedViewsPage({ t, paths }: ViewContext, views: readonly ListedView[]): SavedViewsPage {
  return {
    title: t("views.title"),
    section: "-views",
    rows: views
      .toSorted((a, b) => labelOrder.compare(a.saved.name, b.saved.name))
      .map(({ saved, opened, isPinned, mayChange }) => ({
        text: saved.name,
        href: opened && hrefOf(paths, opened),
        about: opened ? t(`views.${saved.page}`, { models: opened.node.model.pluralLabel }) : t("views.broken"),
        sharing: saved.isShared ? t("views.sharedBy", { user: saved.ownerName }) : t("views.private"),
        isPinned,
        pin: opened || isPinned ? paths.own(`views/${saved.id}/pin`) : undefined,
        edit: mayChange ? paths.own(`views/${saved.id}`) : undefined,
      })),
  };
}

/** `target` is the id of a saved view, or the list or summary that is about to be saved. */
export function savedViewPage(
  { t, paths }: ViewContext,
  target: string | OpenedView,
  draft: ViewDraft,
  error = "",
): SavedViewPage {
  const isSaved = typeof target === "string";
  return {
    ...draft,
    title: t(isSaved ? "views.edit" : "views.save"),
    section: "-views",
    crumbs: [{ text: t("views.title"), href: paths.own("views") }],
    action: isSaved ? paths.own(`views/${target}`) : paths.newView(target.address),
    longest: viewLimits.name,
    error,
    cancel: isSaved ? paths.own("views") : hrefOf(paths, target),
    canDelete: isSaved,
  };
}
