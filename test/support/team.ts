import { inflateRawSync } from "node:zlib";
import { beforeAll } from "vitest";
import type { Fixture } from "./databases.js";
import type { Provider } from "./drivers.js";
import { useHost } from "./host.js";
import { type Page, Visitor, password } from "./visitor.js";

export const allRights = ["view", "create", "update", "delete"];

/** Adds a user on the administrator's screen, and signs them in. */
export async function addSignedInUser(admin: Visitor, username: string, role: string, attributes = {}) {
  await (await admin.open("/-/users/new")).set({ username, role, password }).fill("attributes", attributes).save();
  return new Visitor(admin.origin, admin.base).signIn(username);
}

/** Mounts a site with a signed-in administrator, and one signed-in user per role in `options`, named after the role. */
export function useTeam(provider: Provider, fixture: Fixture, options, attributes = {}) {
  const host = useHost(provider, fixture);
  const team = { host };
  beforeAll(async () => {
    const { user, logged, origin } = await host.mount({ ...fixture.config, ...options }, { path: "/" });
    Object.assign(team, { db: host.db, admin: user, logged, origin });
    for (const role of Object.keys(options.roles ?? {})) {
      team[role] = await addSignedInUser(user, role, role, attributes);
    }
  });
  return team;
}

/** Returns all the text that a response could leak: its headers, its HTML, and the decompressed base of each form. */
export function readFullResponse(page: Page): string {
  const bases = page
    .$("input[name=_base]")
    .toArray()
    .map(({ attribs }) => inflateRawSync(Buffer.from(attribs.value.split(".")[0], "base64url")));
  return [JSON.stringify([...page.headers]), page.html, ...bases].join("\n");
}

/** Opens the preview of the page's first Undo button, in a notice or on the newest history entry. */
export function openUndoPreview(page: Page): Promise<Page> {
  const href = page.$("a.button[href$='/undo']").first().attr("href");
  if (!href) throw new Error(`Nothing offers an undo in: ${page.texts("main").join().slice(0, 300)}`);
  return page.visitor.get(href);
}

export async function undo(page: Page): Promise<Page> {
  return (await openUndoPreview(page)).form.save();
}

/** Returns the text of each row change on a history page or an undo preview. */
export function readRowChanges(page: Page): string[] {
  return page.texts(".row-change");
}

/** Removes `updatedAt`, which every write changes, from the rows of a dump. */
export function omitUpdatedAt(dump: Record<string, string[]>) {
  const strip = (row: string) => JSON.stringify({ ...JSON.parse(row), updatedAt: undefined });
  return Object.fromEntries(Object.entries(dump).map(([table, rows]) => [table, rows.map(strip).sort()]));
}
