import { describe, expect, test } from "vitest";
import { useSqlite } from "../support/sqlite-site.js";
import { addSignedInUser } from "../support/team.js";

describe("a file", () => {
  const picture = "89504e470d0a1a0a01";
  const app = useSqlite(
    "CREATE TABLE person (id integer PRIMARY KEY, photo blob, passport blob, scan blob, private_key blob)",
    `INSERT INTO person VALUES (1, x'${picture}', x'${picture}', x'${picture}', x'${picture}')`,
    `{
       models: { person: { fields: { scan: { hidden: true } } } },
       roles: { clerk: { can: ["view"], models: { person: { hidden: ["passport"] } } } },
     }`,
  );

  /** The fields whose file the user gets from its own address, and those that they can export as a zip. */
  async function availableTo(user) {
    const available = { downloads: [], exports: [] };
    for (const field of ["photo", "passport", "scan", "private_key"]) {
      const download = await user.download(`/person/1/-/files/${field}`);
      if (download.bytes.toString("hex") === picture) available.downloads.push(field);
      const zip = await user.download(`/person/-/export?format=zip&field=${field}`);
      if (zip.status === 200) available.exports.push(field);
    }
    return available;
  }

  test("cannot be downloaded or exported when its field is hidden or secret", async () => {
    expect(await availableTo(app.user)).toEqual({ downloads: ["photo", "passport"], exports: ["photo", "passport"] });
  });

  test("cannot be downloaded or exported by a role that its field is hidden from", async () => {
    const clerk = await addSignedInUser(app.user, "clerk", "clerk");
    expect(await availableTo(clerk)).toEqual({ downloads: ["photo"], exports: ["photo"] });
  });
});
