import { type Role, administrator, lackingAttributes, viewer } from "../../schema/roles.js";
import { SetupError, suggest } from "../../util/setup-error.js";
import { type RoleAssignment, type User, isUsername, usernameOf } from "../../state/users.js";
import type { UserOptions } from "../arguments/arguments.js";
import type { SchemaPaths } from "../site/choose-schema.js";
import { type OpenUsers, openUsers } from "./open-users.js";
import { readPassword } from "./read-password.js";

/** Runs `regraft user`, and returns the text to print. */
export async function user(options: UserOptions & SchemaPaths): Promise<string> {
  const opened = await openUsers(options);
  try {
    return await { add, passwd, remove, list, "reset-second-factor": resetSecondFactor }[options.verb](opened, options);
  } finally {
    await opened.close();
  }
}

async function add({ users, roles, stateLocation }: OpenUsers, options: UserOptions): Promise<string> {
  const name = usernameOf(options.name);
  if (!isUsername(name)) {
    throw new SetupError(`"${options.name}" is no user name. Use letters and digits, or an email address.`);
  }
  const taken = new SetupError(
    `There is a user "${name}" already. Give them a new password with: regraft user passwd ${name}`,
  );
  const existing = await users.byName(name);
  if (existing) refuseExternal(existing);
  if (existing?.passwordHash) throw taken;

  const role = options.role ?? ((await users.anyoneHasPassword()) ? viewer : administrator).name;
  const assignment = parseRoleAssignment(roles, role, options.attributes);
  const password = await readPassword();
  // Replace an existing user who has no password: the first start creates an administrator with only a sign-in link.
  if (existing) await users.remove(existing);
  if (!(await users.add(name, password, assignment))) throw taken;
  return `Added "${name}" with the role ${role}, in ${stateLocation}.`;
}

function parseRoleAssignment(roles: readonly Role[], name: string, attributeFlags: readonly string[]): RoleAssignment {
  const role = roles.find((each) => each.name === name);
  if (!role) {
    throw new SetupError(
      `There is no role "${name}".${suggest(
        name,
        roles.map((each) => each.name),
      )}`,
    );
  }

  const known = roles.flatMap(({ attributes }) => attributes);
  const entries = attributeFlags.map((pair) => {
    const [, key, value = ""] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
    if (key === undefined) throw new SetupError(`--attribute takes NAME=VALUE, and not "${pair}".`);
    if (!known.includes(key)) throw new SetupError(`No role has the attribute "${key}".${suggest(key, known)}`);
    return [key, value.trim()] as const;
  });
  const attributes = Object.fromEntries(entries);
  const lacking = lackingAttributes(role, attributes).map((key) => `--attribute ${key}=VALUE`);
  if (lacking.length > 0) throw new SetupError(`The role ${name} needs ${lacking.join(" ")}.`);
  return { role: name, attributes };
}

async function passwd(opened: OpenUsers, { name }: UserOptions): Promise<string> {
  const found = await requireUser(opened, name);
  refuseExternal(found);
  const { username } = await opened.users.setPassword(found, await readPassword());
  return `"${username}" has a new password, and is signed out everywhere.`;
}

async function remove(opened: OpenUsers, { name }: UserOptions): Promise<string> {
  const found = await requireUser(opened, name);
  await opened.users.remove(found);
  return `Removed "${found.username}", who is signed out everywhere.`;
}

async function resetSecondFactor(opened: OpenUsers, { name }: UserOptions): Promise<string> {
  const found = await requireUser(opened, name);
  await opened.users.resetSecondFactor(found);
  return `"${found.username}" has no second factor now, and is signed out everywhere.`;
}

function refuseExternal(user: User): void {
  if (user.isExternal) {
    throw new SetupError(`"${user.username}" signs in through the identity provider, and can have no password.`);
  }
}

async function list({ users, stateLocation }: OpenUsers): Promise<string> {
  const all = await users.all();
  const width = Math.max(0, ...all.map(({ username }) => username.length));
  const lines = all.map(({ isExternal, username, role, attributes, passwordHash }) =>
    [
      username.padEnd(width),
      role,
      ...Object.entries(attributes).map((pair) => pair.join("=")),
      ...(isExternal ? ["(single sign-on)"] : passwordHash ? [] : ["(no password yet)"]),
    ].join("  "),
  );
  return lines.join("\n") || `There are no users in ${stateLocation}.`;
}

async function requireUser({ users, stateLocation }: OpenUsers, name: string): Promise<User> {
  const found = await users.byName(name);
  if (found) return found;
  throw new SetupError(
    `There is no user "${name}" in ${stateLocation}.${suggest(
      name,
      (await users.all()).map(({ username }) => username),
    )}`,
  );
}
