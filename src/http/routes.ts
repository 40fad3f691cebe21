import { choices } from "../controllers/choices.js";
import { detail } from "../controllers/detail.js";
import { download } from "../controllers/download.js";
import { openForm, saveForm } from "../controllers/edit.js";
import { home } from "../controllers/home.js";
import { list } from "../controllers/list.js";
import { passwordForm, setPassword } from "../controllers/password.js";
import { confirmRemoval, remove } from "../controllers/remove.js";
import { askToSignIn, keepForm, keepRemoval, showFailedForm } from "../controllers/rescue.js";
import { signIn, signInAgain, signInForm, signOut } from "../controllers/sign-in.js";
import type { Exchange } from "./exchange.js";
import { HttpError } from "./http-error.js";

export type Controller = (exchange: Exchange) => Promise<void> | void;

export interface Route {
  readonly method: "get" | "post";
  readonly path: string;
  readonly controller: Controller;
  /** Open to those who are not signed in. */
  readonly open?: true;
  /** Answers a post that has no sign-in or a bad CSRF token. It changes none of the user's data. */
  readonly turnedAway?: Controller;
  /** Answers a post that ended in an error, in place of the error page. `id` finds the error in the log. */
  readonly failed?: (exchange: Exchange, status: 500 | 503, id: string) => void;
}

const form = { controller: saveForm, turnedAway: keepForm, failed: showFailedForm };

export const routes: readonly Route[] = [
  { method: "get", path: "/-/login", controller: signInForm, open: true },
  { method: "post", path: "/-/login", controller: signIn, open: true, turnedAway: signInAgain },
  { method: "post", path: "/-/logout", controller: signOut },
  { method: "get", path: "/-/password", controller: passwordForm },
  { method: "post", path: "/-/password", controller: setPassword },
  { method: "get", path: "/", controller: home },
  { method: "get", path: "/:model", controller: list },
  { method: "get", path: "/:model/-/choices/:relation", controller: choices },
  { method: "get", path: "/:model/-/new", controller: openForm },
  { method: "post", path: "/:model/-/new", ...form },
  { method: "get", path: "/:model/:key", controller: detail },
  { method: "get", path: "/:model/:key/-/files/:field", controller: download },
  { method: "get", path: "/:model/:key/edit", controller: openForm },
  { method: "post", path: "/:model/:key/edit", ...form },
  { method: "get", path: "/:model/:key/delete", controller: confirmRemoval },
  { method: "post", path: "/:model/:key/delete", controller: remove, turnedAway: keepRemoval },
];

/** The one gate: no controller runs for a stranger, or for a post with a bad token. */
export function controllerFor(route: Route, { user, badToken }: Exchange): Controller {
  if (!badToken && (user || route.open)) return route.controller;
  return route.turnedAway ?? (user ? refuse : askToSignIn);
}

function refuse(): never {
  throw new HttpError("forgery");
}
