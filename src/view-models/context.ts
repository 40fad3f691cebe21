import type { Action } from "../access/actor.js";
import type { Model } from "../schema/model.js";
import type { Paths } from "./paths.js";
import type { Translate } from "./text/translate.js";

/** What every view model is made with. */
export interface Context {
  readonly t: Translate;
  readonly paths: Paths;
  readonly may: (action: Action, model: Model) => boolean;
  /** Whether a host application sees each post first. */
  readonly mounted: boolean;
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
}

/** What the layout needs of every page. */
export interface Page {
  readonly title: string;
  /** The model to mark in the navigation. */
  readonly section?: string;
  readonly crumbs?: readonly Anchor[];
  readonly notices?: readonly Notice[];
}
