import { may } from "../../access/actor.js";
import type { Exchange } from "../http/request-context.js";
import { HttpError } from "../http/http-error.js";
import { administrator, lackingAttributes, viewer, grantOf } from "../../schema/roles.js";
import { shortestPassword } from "../../state/passwords.js";
import { type Standing, type User, isUsername, usernameOf } from "../../state/users.js";
import {
  type UserDraft,
  type UserFaults,
  attributeControl,
  userPage,
  userRemovalPage,
  usersPage,
} from "../view-models/pages/user-pages.js";

export async function listUsers(exchange: Exchange): Promise<void> {
  const { site, context, actor } = exchange;
  exchange.render("users", usersPage(context, site.schema, await site.store.users.all(), actor.user.id));
}

export async function userForm(exchange: Exchange): Promise<void> {
  const user = await namedUser(exchange);
  show(exchange, user, user ?? { username: "", role: viewer.name, attributes: {} }, {});
}

export async function saveUser(exchange: Exchange): Promise<void> {
  const { site, pairs, context } = exchange;
  const { users } = site.store;
  const user = await namedUser(exchange);
  // An administrator cannot lock themselves out, so there is always one left.
  const isSelf = user?.id === exchange.actor.user.id;
  const draft: UserDraft = {
    username: user?.username ?? usernameOf(pairs.get("username") ?? ""),
    ...standingOf(exchange, isSelf ? administrator.name : (pairs.get("role") ?? "")),
  };
  const password = isSelf ? "" : (pairs.get("password") ?? "");

  // Only what this administrator changed is written, so a form that was left open gives no role back.
  const opened = pairs.get("_opened");
  const changes = !user || stampOf(draft) !== opened;
  if (user && changes && stampOf(user) !== opened) return show(exchange, user, user, {}, true);

  const faults = {
    ...(await unfitAttributes(exchange, draft)),
    ...faultsOf(exchange, draft, user && password === "" ? undefined : password),
  };
  if (Object.keys(faults).length > 0) return show(exchange, user, draft, faults);
  if (!user && !(await users.add(draft.username, password, draft))) {
    return show(exchange, user, draft, { username: "taken" });
  }
  if (user && changes) await users.setStanding(user, draft);
  if (user && password !== "") await users.setPassword(user, password);

  const done = !user ? "added" : password === "" ? "saved" : "savedPassword";
  exchange.note(
    `The user "${draft.username}" was ${user ? "changed" : "added"}, with the role ${changes ? draft.role : user.role}${user && password ? " and a new password" : ""}`,
  );
  await exchange.redirect(context.paths.own("users"), [
    { tone: "success", text: context.t(`users.${done}`, { name: draft.username }) },
  ]);
}

export async function confirmUserRemoval(exchange: Exchange): Promise<void> {
  exchange.render("user-removal", userRemovalPage(exchange.context, await otherUser(exchange)));
}

export async function removeUser(exchange: Exchange): Promise<void> {
  const { site, context } = exchange;
  const user = await otherUser(exchange);
  await site.store.users.remove(user);
  exchange.note(`The user "${user.username}" was removed`);
  await exchange.redirect(context.paths.own("users"), [
    { tone: "success", text: context.t("users.removed", { name: user.username }) },
  ]);
}

/** Undefined for a new one. */
async function namedUser(exchange: Exchange): Promise<User | undefined> {
  const id = exchange.param("user");
  const user = id === undefined ? undefined : await exchange.site.store.users.byId(id);
  if (id !== undefined && !user) throw new HttpError(404);
  return user;
}

async function otherUser(exchange: Exchange): Promise<User> {
  const user = await namedUser(exchange);
  if (!user || user.id === exchange.actor.user.id) throw new HttpError(403);
  return user;
}

function standingOf({ site, pairs }: Exchange, role: string): Standing {
  const names = [...site.schema.roles.values()].flatMap(({ attributes }) => attributes);
  const given = names.map((name) => [name, pairs.get(attributeControl(name))?.trim() ?? ""] as const);
  return { role, attributes: Object.fromEntries(given.filter(([, text]) => text !== "")) };
}

function faultsOf(
  { site }: Exchange,
  { username, role: name, attributes }: UserDraft,
  password: string | undefined,
): UserFaults {
  const role = site.schema.roles.get(name);
  const lacking = role ? lackingAttributes(role, attributes) : [];
  return {
    ...(!isUsername(username) && { username: "badName" }),
    ...(!role && { role: "noRole" }),
    ...(password !== undefined && password.length < shortestPassword && { password: "short" }),
    ...Object.fromEntries(lacking.map((each) => [attributeControl(each), "needed"])),
  };
}

/** Tries the role's scopes, which is the only way to learn what its attributes must be like. */
async function unfitAttributes(
  { site }: Exchange,
  { username, role: name, attributes }: UserDraft,
): Promise<UserFaults> {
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
    return Object.fromEntries(role.attributes.map((each) => [attributeControl(each), "unfit"]));
  }
}

function stampOf({ role, attributes }: Standing): string {
  return JSON.stringify([role, Object.entries(attributes).sort()]);
}

function show(exchange: Exchange, user: User | undefined, draft: UserDraft, faults: UserFaults, stale = false): void {
  const { site, context, actor, pairs } = exchange;
  const page = userPage(context, site.schema, {
    user,
    draft,
    faults,
    isSelf: user?.id === actor.user.id,
    shortestPassword,
  });
  const hidden = [["_opened", (!stale && pairs.get("_opened")) || stampOf(draft)]];
  const notices = stale ? [{ tone: "warning", text: context.t("users.stale") } as const] : [];
  exchange.render(
    "user",
    Object.assign(page, { hidden, notices }),
    stale ? 409 : Object.keys(faults).length > 0 ? 422 : 200,
  );
}
