import { managesUsers } from "../access/actor.js";
import { bulk } from "./controllers/bulk.js";
import { customFile, customPage } from "./controllers/custom-pages.js";
import { choices, picked } from "./controllers/pickers.js";
import { detail } from "./controllers/detail.js";
import { download } from "./controllers/download.js";
import { openForm, saveForm } from "./controllers/edit.js";
import { confirmErasure, eraseHistory } from "./controllers/erase-history.js";
import { exportList } from "./controllers/export.js";
import { recentChanges, showEntry, timeline } from "./controllers/history.js";
import { figure, home } from "./controllers/home.js";
import { answerPreview, downloadFailedRows, showPreview, upload, uploadForm } from "./controllers/import.js";
import { applyFilters, list } from "./controllers/list.js";
import { resumeListEdits, saveListEdits } from "./controllers/list-edit.js";
import { finishOidc, startOidc } from "./controllers/oidc.js";
import { passwordForm, setPassword } from "./controllers/password.js";
import { relations } from "./controllers/relations.js";
import { confirmRemoval, remove } from "./controllers/remove.js";
import { restore } from "./controllers/restore.js";
import { listFormKind } from "./helpers/list-form.js";
import { askToSignIn, keepForm, askToDeleteAgain, showFailedForm } from "./helpers/form-recovery.js";
import { listViews, pinView, saveView, viewForm } from "./controllers/saved-views.js";
import { matches, search } from "./controllers/search.js";
import { answerSecondFactor, askForSecondFactorAgain, showSecondFactor } from "./controllers/second-factor.js";
import { signIn, signInAgain, signInForm, signOut } from "./controllers/sign-in.js";
import { summary } from "./controllers/summary.js";
import { askToUndoAgain, previewUndo, undo } from "./controllers/undo.js";
import { confirmUserRemoval, listUsers, removeUser, saveUser, userForm } from "./controllers/users.js";
import type { BodyKind } from "./middleware/body.js";
import type { Pace } from "./middleware/load.js";
import type { RequestContext } from "./http/request-context.js";
import { HttpError } from "./http/http-error.js";

export type Controller = (ctx: RequestContext) => Promise<void> | void;

export interface Route {
  readonly method: "get" | "post";
  readonly path: string;
  readonly controller: Controller;
  /** The route needs no sign-in. */
  readonly open?: true;
  /**
   * The route manages accounts: the user's own, or everyone's. It is a 404 when the host application signs people in.
   */
  readonly accounts?: "own" | "all";
  /** Set when the route accepts a large POST body, and says of what kind. */
  readonly holds?: BodyKind;
  readonly pace?: Pace;
  /** Answers a post that has no sign-in or a bad CSRF token. It changes none of the user's data. */
  readonly onAuthFailure?: Controller;
  /** Answers a post that ended in an error, in place of the error page. */
  readonly onError?: (ctx: RequestContext, status: 500 | 503) => void;
}

const form = { controller: saveForm, onAuthFailure: keepForm, onError: showFailedForm, holds: "record" } as const;
const listForm: Omit<Route, "method" | "path"> = {
  controller: (ctx) => saveListEdits(ctx, bulk),
  onAuthFailure: (ctx) => keepForm(ctx, listFormKind),
  onError: (ctx, status) => showFailedForm(ctx, status, listFormKind),
  holds: "record",
};

export const routes: readonly Route[] = [
  { method: "get", path: "/-/login", controller: signInForm, open: true },
  { method: "post", path: "/-/login", controller: signIn, open: true, accounts: "own", onAuthFailure: signInAgain },
  { method: "get", path: "/-/oidc", controller: startOidc, open: true, accounts: "own" },
  { method: "get", path: "/-/oidc/callback", controller: finishOidc, open: true, accounts: "own" },
  { method: "get", path: "/-/second-factor", controller: showSecondFactor, open: true, accounts: "own" },
  {
    method: "post",
    path: "/-/second-factor",
    controller: answerSecondFactor,
    open: true,
    accounts: "own",
    onAuthFailure: askForSecondFactorAgain,
  },
  { method: "post", path: "/-/logout", controller: signOut, accounts: "own" },
  { method: "get", path: "/-/password", controller: passwordForm, accounts: "own" },
  { method: "post", path: "/-/password", controller: setPassword, accounts: "own" },
  { method: "get", path: "/-/users", controller: listUsers, accounts: "all" },
  { method: "get", path: "/-/users/new", controller: userForm, accounts: "all" },
  { method: "post", path: "/-/users/new", controller: saveUser, accounts: "all" },
  { method: "get", path: "/-/users/:user", controller: userForm, accounts: "all" },
  { method: "post", path: "/-/users/:user", controller: saveUser, accounts: "all" },
  { method: "get", path: "/-/users/:user/delete", controller: confirmUserRemoval, accounts: "all" },
  { method: "post", path: "/-/users/:user/delete", controller: removeUser, accounts: "all" },
  { method: "get", path: "/-/history", controller: recentChanges },
  { method: "get", path: "/-/history/:entry", controller: showEntry },
  { method: "get", path: "/-/history/:entry/undo", controller: previewUndo, pace: "long" },
  {
    method: "post",
    path: "/-/history/:entry/undo",
    controller: undo,
    pace: "long",
    onAuthFailure: askToUndoAgain,
    holds: "record",
  },
  { method: "get", path: "/-/views", controller: listViews },
  { method: "get", path: "/-/views/new", controller: viewForm },
  { method: "post", path: "/-/views/new", controller: saveView },
  { method: "get", path: "/-/views/:view", controller: viewForm },
  { method: "post", path: "/-/views/:view", controller: saveView },
  { method: "post", path: "/-/views/:view/pin", controller: pinView },
  { method: "get", path: "/-/figure", controller: figure, pace: "long" },
  { method: "get", path: "/-/pages/:page", controller: customPage, pace: "unlimited" },
  { method: "post", path: "/-/pages/:page", controller: customPage, pace: "unlimited", holds: "record" },
  { method: "get", path: "/-/files/*path", controller: customFile },
  { method: "get", path: "/-/search", controller: search },
  { method: "get", path: "/-/matches", controller: matches },
  { method: "get", path: "/", controller: home },
  { method: "get", path: "/:model", controller: list },
  { method: "post", path: "/:model/-/filter", controller: applyFilters, holds: "record" },
  { method: "get", path: "/:model/-/choices/:relation", controller: choices },
  { method: "get", path: "/:model/-/choices/:relation/:key", controller: picked },
  { method: "get", path: "/:model/-/summary", controller: summary, pace: "long" },
  { method: "get", path: "/:model/-/relations", controller: relations },
  { method: "get", path: "/:model/-/bulk", controller: bulk, pace: "long" },
  { method: "post", path: "/:model/-/bulk", controller: bulk, pace: "long", holds: "record" },
  { method: "get", path: "/:model/-/edit", controller: resumeListEdits },
  { method: "post", path: "/:model/-/edit", ...listForm },
  { method: "post", path: "/:model/-/restore", controller: restore, pace: "long", holds: "record" },
  { method: "get", path: "/:model/-/export", controller: exportList, pace: "long" },
  { method: "get", path: "/:model/-/import", controller: uploadForm, pace: "long" },
  { method: "post", path: "/:model/-/import", controller: upload, pace: "long", holds: "file" },
  { method: "get", path: "/:model/-/import/:reading", controller: showPreview, pace: "long" },
  { method: "post", path: "/:model/-/import/:reading", controller: answerPreview, pace: "long", holds: "record" },
  { method: "get", path: "/:model/-/import/:reading/errors", controller: downloadFailedRows, pace: "long" },
  { method: "get", path: "/:model/-/new", controller: openForm },
  { method: "post", path: "/:model/-/new", ...form },
  { method: "get", path: "/:model/:key", controller: detail },
  { method: "get", path: "/:model/:key/-/files/:field", controller: download },
  { method: "get", path: "/:model/:key/edit", controller: openForm },
  { method: "post", path: "/:model/:key/edit", ...form },
  { method: "get", path: "/:model/:key/delete", controller: confirmRemoval, pace: "long" },
  {
    method: "post",
    path: "/:model/:key/delete",
    controller: remove,
    pace: "long",
    onAuthFailure: askToDeleteAgain,
    holds: "record",
  },
  { method: "get", path: "/:model/:key/history", controller: timeline },
  { method: "get", path: "/:model/:key/history/erase", controller: confirmErasure, pace: "long" },
  { method: "post", path: "/:model/:key/history/erase", controller: eraseHistory, pace: "long" },
];

/**
 * The single authentication check: a route's controller never runs for a post with a bad CSRF token, or without a
 * sign-in unless the route is `open`.
 */
export function controllerFor(route: Route, ctx: RequestContext): Controller {
  const { site, user, badToken } = ctx;
  if (route.accounts && site.hostLogin) throw new HttpError(404);
  if (route.accounts === "all" && user && !managesUsers(ctx.actor)) throw new HttpError(403);
  if (!badToken && (user || route.open)) return route.controller;
  return route.onAuthFailure ?? (user ? rejectForgery : askToSignIn);
}

function rejectForgery(): never {
  throw new HttpError("forgery");
}
