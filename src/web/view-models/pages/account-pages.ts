import type { SignInSettings } from "../../../schema/sign-in.js";
import type { Anchor, ViewContext, Notice, Page } from "../shared/context.js";
import type { QueryParams } from "../shared/paths.js";
import type { Translate } from "../../i18n/translate.js";

export interface SignInPage extends Page {
  readonly action: string;
  readonly site: string;
  readonly username: string;
  readonly hidden: QueryParams;
  readonly takesPasswords: boolean;
  readonly provider?: Anchor;
}

/** Where to go after signing in. */
export interface ReturnPath {
  readonly next?: string;
  readonly hidden: QueryParams;
}

export interface Wait {
  readonly waitSeconds: number;
}

export type SignInNote =
  "failed" | "stale" | "linkUsed" | "editWaiting" | "refused" | "providerFailed" | "providerStale" | Wait;

export function signInPage(
  { t, paths }: ViewContext,
  site: string,
  { oidc, takesPasswords }: SignInSettings,
  { next, hidden }: ReturnPath,
  username: string,
  note?: SignInNote,
): SignInPage {
  const text = typeof note === "object" ? waitText(t, note) : note && t(`login.${note}`);
  const notices: Notice[] = text
    ? [{ tone: typeof note === "object" || /failed|refused/i.test(note!) ? "danger" : "info", text }]
    : [];
  return {
    title: t("login.title"),
    action: paths.own("login", { next }),
    site,
    username,
    notices,
    hidden,
    takesPasswords,
    provider: oidc && {
      text: oidc.label ? t("login.with", { provider: oidc.label }) : t("login.singleSignOn"),
      href: paths.own("oidc", { next }),
    },
  };
}

export function waitText(t: Translate, { waitSeconds }: Wait): string {
  return t("login.throttled", { count: Math.ceil(waitSeconds / 60) });
}

export interface HostSignInPage extends Page {
  readonly site: string;
  readonly help: string;
  readonly signIn?: string;
  readonly next: string;
}

export function hostSignInPage(
  { t }: ViewContext,
  site: string,
  signIn: string | undefined,
  next: string,
  waiting: boolean,
): HostSignInPage {
  return { title: t("login.title"), site, help: t(waiting ? "login.hostWaiting" : "login.host"), signIn, next };
}

export type PasswordIssue = "wrong" | "short" | "differ" | Wait;

export interface PasswordPage extends Page {
  readonly action: string;
  readonly username: string;
  readonly fields: readonly {
    readonly name: string;
    readonly label: string;
    readonly autocomplete: string;
    readonly error: string;
  }[];
}

export function passwordPage(
  { t, paths }: ViewContext,
  username: string,
  asksCurrent: boolean,
  minLength: number,
  issue?: PasswordIssue,
): PasswordPage {
  const error = (own: Exclude<PasswordIssue, Wait>): string =>
    issue === own ? t(`password.${own}`, { count: minLength }) : "";
  const current = {
    name: "current",
    label: t("password.current"),
    autocomplete: "current-password",
    error: typeof issue === "object" ? waitText(t, issue) : error("wrong"),
  };
  return {
    title: t("password.title"),
    action: paths.own("password"),
    username,
    fields: [
      ...(asksCurrent ? [current] : []),
      { name: "password", label: t("password.new"), autocomplete: "new-password", error: error("short") },
      { name: "repeat", label: t("password.repeat"), autocomplete: "new-password", error: error("differ") },
    ],
  };
}
