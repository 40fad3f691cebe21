import type { Model } from "../../../schema/model.js";
import type { Action } from "../../../schema/roles.js";
import type { Paths } from "./paths.js";
import type { Translate } from "../../i18n/translate.js";

/** What every view model is made with. */
export interface ViewContext {
  readonly t: Translate;
  readonly paths: Paths;
  readonly may: (action: Action, model: Model) => boolean;
  /** The name of the user's role. */
  readonly role: () => string;
  /** True when the site is mounted in a host application, whose middleware sees each post first. */
  readonly mounted: boolean;
  /** Encrypts a secret, or the path of a file, that has to travel with a form. */
  readonly lock: (text: string, purpose?: "secret" | "path") => string;
}

export interface Anchor {
  readonly text: string;
  readonly href?: string;
}

/** A message at the top of a page. */
export interface Notice {
  readonly tone: "success" | "info" | "warning" | "danger";
  readonly text: string;
  readonly detail?: string;
  readonly items?: readonly Anchor[];
  readonly link?: Anchor;
  /** Shown as a button. */
  readonly action?: Anchor;
}

/** What the layout needs of every page. */
export interface Page {
  readonly title: string;
  /** The item to mark in the navigation: a model's name, or one of our own pages after a dash. */
  readonly section?: string;
  /** Without the navigation, as in a dialog. */
  readonly bare?: boolean;
  readonly crumbs?: readonly Anchor[];
  readonly notices?: readonly Notice[];
}
