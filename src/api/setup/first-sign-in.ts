import { randomBytes } from "node:crypto";
import { minPasswordLength } from "../../state/passwords.js";
import type { Site } from "../../web/site/site.js";

const linkLifetimeMs = 24 * 60 * 60 * 1000;

/**
 * Sets up the first sign-in, and returns a function that builds the instructions from the site's URL. Returns undefined
 * once an administrator has a password.
 */
export async function prepareSignIn(
  { store, schema }: Site,
  password: string | undefined,
): Promise<((address: string) => string) | undefined> {
  if (!schema.signIn.takesPasswords) return () => "Sign in through your identity provider.";
  const admin = await store.users.firstAdministrator();
  if (!admin) return undefined;
  if (password) {
    await store.users.setPassword(admin, password);
    const warning = password.length < minPasswordLength ? " It is easy to guess, so change it." : "";
    return () => `Sign in as "${admin.username}", with the password in REGRAFT_ADMIN_PASSWORD.${warning}`;
  }
  const token = randomBytes(24).toString("base64url");
  await store.signInLinks.add(token, { userId: admin.id, data: "", expiresAt: new Date(Date.now() + linkLifetimeMs) });
  return (address) => `Sign in with this single-use link: ${address}/-/login?token=${token}`;
}
