import { may } from "../../access/actor.js";
import type { RequestContext } from "../http/request-context.js";
import { HttpError } from "../http/http-error.js";
import { administrator, lackingAttributes, viewer, grantOf } from "../../schema/roles.js";
import { minPasswordLength } from "../../state/passwords.js";
import { type RoleAssignment, type User, isUsername, usernameOf } from "../../state/users.js";
import {
  type UserDraft,
  type UserIssues,
  attributeControlName,
  userPage,
  userRemovalPage,
  usersPage,
} from "../view-models/pages/user-pages.js";

export async function listUsers(ctx: RequestContext): Promise<void> {
  const { site, context, actor } = ctx;
  ctx.render("users", usersPage(context, site.schema, await site.store.users.all(), actor.user.id));
}

export async function userForm(ctx: RequestContext): Promise<void> {
  const user = await loadUser(ctx);
  renderUserForm(ctx, user, user ?? { username: "", role: viewer.name, attributes: {} }, {});
}

export async function saveUser(ctx: RequestContext): Promise<void> {
  const { site, formData, context } = ctx;
  const { users } = site.store;
  const user = await loadUser(ctx);
  if (user && user.isExternal) throw new HttpError(403, "users.external");
  // An administrator cannot lock themselves out, so there is always one left.
  const isSelf = user?.id === ctx.actor.user.id;
  const draft: UserDraft = {
    username: user?.username ?? usernameOf(formData.get("username") ?? ""),
    ...readRoleAssignment(ctx, isSelf ? administrator.name : (formData.get("role") ?? "")),
  };
  const password = isSelf ? "" : (formData.get("password") ?? "");

  // Write the role only if this administrator changed it, so that a stale form cannot restore an old role.
  const opened = formData.get("_opened");
  const assignmentChanged = !user || fingerprintAssignment(draft) !== opened;
  if (user && assignmentChanged && fingerprintAssignment(user) !== opened) {
    return renderUserForm(ctx, user, user, {}, true);
  }

  const issues = {
    ...(await validateAttributes(ctx, draft)),
    ...validateUser(ctx, draft, user && password === "" ? undefined : password),
  };
  if (Object.keys(issues).length > 0) return renderUserForm(ctx, user, draft, issues);
  if (!user && !(await users.add(draft.username, password, draft))) {
    return renderUserForm(ctx, user, draft, { username: "taken" });
  }
  if (user && assignmentChanged && !(await users.assignRole(user, draft, ctx.actor.user.id))) {
    throw new HttpError(403, "users.noLongerAdmin");
  }
  if (user && password !== "") await users.setPassword(user, password);

  const done = !user ? "added" : password === "" ? "saved" : "savedPassword";
  ctx.note(
    `The user "${draft.username}" was ${user ? "changed" : "added"}, with the role ${assignmentChanged ? draft.role : user.role}${user && password ? " and a new password" : ""}`,
  );
  await ctx.redirect(context.paths.own("users"), [
    { tone: "success", text: context.t(`users.${done}`, { name: draft.username }) },
  ]);
}

export async function confirmUserRemoval(ctx: RequestContext): Promise<void> {
  ctx.render("user-removal", userRemovalPage(ctx.context, await requireOtherUser(ctx)));
}

export async function removeUser(ctx: RequestContext): Promise<void> {
  const { site, context } = ctx;
  const user = await requireOtherUser(ctx);
  if (!(await site.store.users.remove(user, ctx.actor.user.id))) throw new HttpError(403, "users.noLongerAdmin");
  ctx.note(`The user "${user.username}" was removed`);
  await ctx.redirect(context.paths.own("users"), [
    { tone: "success", text: context.t("users.removed", { name: user.username }) },
  ]);
}

/** Loads the user that the URL names. Returns undefined on the form for a new user. */
async function loadUser(ctx: RequestContext): Promise<User | undefined> {
  const id = ctx.param("user");
  const user = id === undefined ? undefined : await ctx.site.store.users.byId(id);
  if (id !== undefined && !user) throw new HttpError(404);
  if (!user && !ctx.site.schema.signIn.takesPasswords) throw new HttpError(403, "login.noPasswords");
  return user;
}

async function requireOtherUser(ctx: RequestContext): Promise<User> {
  const user = await loadUser(ctx);
  if (!user) throw new HttpError(404);
  if (user.id === ctx.actor.user.id) throw new HttpError(403, "users.self");
  return user;
}

function readRoleAssignment({ site, formData }: RequestContext, role: string): RoleAssignment {
  const names = [...site.schema.roles.values()].flatMap(({ attributes }) => attributes);
  const given = names.map((name) => [name, formData.get(attributeControlName(name))?.trim() ?? ""] as const);
  return { role, attributes: Object.fromEntries(given.filter(([, text]) => text !== "")) };
}

function validateUser(
  { site }: RequestContext,
  { username, role: name, attributes }: UserDraft,
  password: string | undefined,
): UserIssues {
  const role = site.schema.roles.get(name);
  const lacking = role ? lackingAttributes(role, attributes) : [];
  return {
    ...(!isUsername(username) && { username: "badName" }),
    ...(!role && { role: "noRole" }),
    ...(password !== undefined && password.length < minPasswordLength && { password: "short" }),
    ...Object.fromEntries(lacking.map((each) => [attributeControlName(each), "needed"])),
  };
}

/** Runs the role's scopes with these attributes, which is the only way to learn whether their values are valid. */
async function validateAttributes(
  { site }: RequestContext,
  { username, role: name, attributes }: UserDraft,
): Promise<UserIssues> {
  const role = site.schema.roles.get(name);
  if (!role || role.attributes.length === 0 || lackingAttributes(role, attributes).length > 0) return {};
  const actor = { user: { id: "0", name: username, role: name, attributes }, role, readOnly: true };
  try {
    for (const { model } of site.schema.aggregates.values()) {
      if (grantOf(role, model).scope && may(actor, "view", model)) await site.repository.count(actor, model, {}, 1);
    }
    return {};
  } catch (error) {
    if (site.isUnavailable(error)) throw error;
    return Object.fromEntries(role.attributes.map((each) => [attributeControlName(each), "unfit"]));
  }
}

function fingerprintAssignment({ role, attributes }: RoleAssignment): string {
  return JSON.stringify([role, Object.entries(attributes).sort()]);
}

function renderUserForm(
  ctx: RequestContext,
  user: User | undefined,
  draft: UserDraft,
  issues: UserIssues,
  stale = false,
): void {
  const { site, context, actor, formData } = ctx;
  const page = userPage(context, site.schema, {
    user,
    draft,
    issues,
    isSelf: user?.id === actor.user.id,
    minPasswordLength,
  });
  const hidden = [["_opened", (!stale && formData.get("_opened")) || fingerprintAssignment(draft)]];
  const notices = stale ? [{ tone: "warning", text: context.t("users.stale") } as const] : [];
  ctx.render(
    "user",
    Object.assign(page, { hidden, notices }),
    stale ? 409 : Object.keys(issues).length > 0 ? 422 : 200,
  );
}
