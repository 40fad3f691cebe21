import { randomBytes } from "node:crypto";
import { minPasswordLength } from "../../state/passwords.js";
import type { Store } from "../../state/store.js";

const linkLifetime = 24 * 60 * 60 * 1000;

/** Makes sure that somebody can sign in, and returns the sentence that says how. Nothing, once an administrator has a password. */
export async function prepareSignIn(
  store: Store,
  password: string | undefined,
): Promise<((address: string) => string) | undefined> {
  const admin = await store.users.firstAdministrator();
  if (!admin) return undefined;
  if (password) {
    await store.users.setPassword(admin, password);
    const warning = password.length < minPasswordLength ? " It is easy to guess, so change it." : "";
    return () => `Sign in as "${admin.username}", with the password in REGRAFT_ADMIN_PASSWORD.${warning}`;
  }
  const token = randomBytes(24).toString("base64url");
  await store.signInLinks.add(token, { userId: admin.id, data: "", expiresAt: new Date(Date.now() + linkLifetime) });
  return (address) => `Sign in with this single-use link: ${address}/-/login?token=${token}`;
}
