import type { Context, Notice, Page } from "./context.js";

export interface SignInPage extends Page {
  readonly action: string;
  readonly site: string;
  readonly username: string;
}

export type SignInNote = "failed" | "stale" | "linkUsed" | "editWaiting";

export function signInPage(
  { t, paths }: Context,
  site: string,
  next: string | undefined,
  username: string,
  note?: SignInNote,
): SignInPage {
  const notices: Notice[] = note ? [{ tone: note === "failed" ? "danger" : "info", text: t(`login.${note}`) }] : [];
  return { title: t("login.title"), action: paths.own("login", { next }), site, username, notices };
}

export type PasswordFault = "wrong" | "short" | "differ";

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
  { t, paths }: Context,
  username: string,
  asksCurrent: boolean,
  shortest: number,
  fault?: PasswordFault,
): PasswordPage {
  const error = (own: PasswordFault): string => (fault === own ? t(`password.${own}`, { count: shortest }) : "");
  const current = {
    name: "current",
    label: t("password.current"),
    autocomplete: "current-password",
    error: error("wrong"),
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
