import { humanize } from "../../../schema/names.js";
import { type Role, builtInRoles, lackingAttributes } from "../../../schema/roles.js";
import { type RoleAssignment, type User } from "../../../state/users.js";
import type { Anchor, ViewContext, Page } from "../shared/context.js";
import { type Option, optionsOf } from "../form/controls.js";
import type { Translate } from "../../i18n/translate.js";
import type { Schema } from "../../../schema/schema.js";

export interface UserDraft extends RoleAssignment {
  readonly username: string;
}

/** The validation issues of the user form, by control name. */
export type UserIssues = Readonly<Record<string, "badName" | "taken" | "noRole" | "short" | "needed" | "unfit">>;

export function attributeControlName(name: string): string {
  return `attributes[${name}]`;
}

export interface UsersPage extends Page {
  readonly add: string;
  readonly rows: readonly (Anchor & {
    readonly isSelf: boolean;
    readonly isExternal: boolean;
    readonly role: string;
    readonly attributes: string;
    readonly warning: string;
  })[];
}

export function usersPage(
  { t, paths }: ViewContext,
  { roles, signIn }: Schema,
  users: readonly User[],
  ownId: string,
): UsersPage {
  return {
    title: t("users.title"),
    section: "-users",
    add: signIn.takesPasswords ? paths.own("users/new") : "",
    rows: users.map(({ id, isExternal, username, role: name, attributes }) => {
      const role = roles.get(name);
      const lacking = role ? lackingAttributes(role, attributes).map(humanize).join(", ") : "";
      return {
        text: username,
        href: paths.own(`users/${id}`),
        isSelf: id === ownId,
        isExternal,
        role: role ? roleLabel(t, role) : name,
        attributes: Object.entries(attributes)
          .map(([key, value]) => `${humanize(key)}: ${value}`)
          .join(", "),
        warning: !role ? t("users.roleGone") : lacking && t("users.lacks", { attributes: lacking }),
      };
    }),
  };
}

interface UserField {
  readonly name: string;
  readonly label: string;
  readonly value: string;
  readonly help: string;
  readonly error: string;
  readonly type?: "text" | "password";
  readonly options?: readonly Option[];
}

export interface UserPage extends Page {
  readonly action: string;
  readonly cancel: string;
  readonly remove?: string;
  readonly note: string;
  readonly fields: readonly UserField[];
}

interface UserState {
  /** Absent for a new user. */
  readonly user?: User;
  readonly draft: UserDraft;
  readonly issues: UserIssues;
  readonly isSelf: boolean;
  readonly minPasswordLength: number;
}

export function userPage(
  { t, paths }: ViewContext,
  schema: Schema,
  { user, draft, issues, isSelf, minPasswordLength: count }: UserState,
): UserPage {
  const roles = [...schema.roles.values()];
  const external = !!user && user.isExternal;
  const field = (name: string, label: string, value: string, help: string): UserField => {
    const issue = Object.hasOwn(issues, name) ? issues[name] : undefined;
    return { name, label, value, help, type: "text", error: issue ? t(`users.${issue}`, { count }) : "" };
  };
  const options = optionsOf(
    roles.map((role) => ({ value: role.name, label: roleText(t, role) })),
    draft.role,
    undefined,
  );
  const attributes = [...new Set(roles.flatMap((role) => role.attributes))].map((name) => {
    const needing = roles.filter((role) => role.attributes.includes(name)).map(({ label }) => label);
    const value = Object.hasOwn(draft.attributes, name) ? draft.attributes[name] : "";
    return field(
      attributeControlName(name),
      humanize(name),
      value ?? "",
      t("users.neededBy", { roles: needing.join(", ") }),
    );
  });
  const password = field(
    "password",
    t(user ? "password.new" : "login.password"),
    "",
    t(user ? "users.passwordKept" : "users.short", { count }),
  );

  return {
    title: user?.username ?? t("users.new"),
    section: "-users",
    crumbs: [{ text: t("users.title"), href: paths.own("users") }],
    action: paths.own(`users/${user?.id ?? "new"}`),
    cancel: paths.own("users"),
    remove: user && !isSelf ? paths.own(`users/${user.id}/delete`) : undefined,
    note: external ? t("users.external") : isSelf ? t("users.self") : "",
    fields: external
      ? []
      : [
          ...(user ? [] : [field("username", t("login.username"), draft.username, "")]),
          ...(isSelf ? [] : [{ ...field("role", t("users.role"), draft.role, ""), options }]),
          ...attributes,
          ...(isSelf ? [] : [{ ...password, type: "password" as const }]),
        ],
  };
}

type BuiltIn = "admin" | "editor" | "viewer";

export function roleLabel(t: Translate, role: Role): string {
  return builtInRoles.includes(role) ? t(`role.${role.name as BuiltIn}`) : role.label;
}

function roleText(t: Translate, role: Role): string {
  return builtInRoles.includes(role) ? t(`users.role.${role.name as BuiltIn}`) : role.label;
}

export function userRemovalPage(
  { t, paths }: ViewContext,
  { id, username }: User,
): Page & { action: string; cancel: string } {
  return {
    title: t("users.removeTitle", { name: username }),
    section: "-users",
    crumbs: [{ text: t("users.title"), href: paths.own("users") }],
    action: paths.own(`users/${id}/delete`),
    cancel: paths.own(`users/${id}`),
  };
}
