import { expect, test } from "vitest";
import { providers } from "../support/drivers.js";
import { canStart } from "../support/own-servers.js";
import { stress, stressUnderStrain } from "./stress.js";

test.each(providers)(
  "on %s, no acknowledged edit is lost and nothing is half saved, through kills and drops",
  async (provider) => {
    const result = await stress({ provider, saves: 80, savesBetweenFaults: 16, minutes: 4 });
    expect(result).toMatchObject({ acknowledged: 80, historyEntries: 80, issues: [] });
    expect(result.kills).toBeGreaterThan(0);
  },
  300_000,
);

test.runIf(canStart.postgresql)(
  "50 users lose no acknowledged save to a locked table, silent connections and a restart of PostgreSQL",
  async () => {
    const { acknowledged, historyEntries, resent, issues } = await stressUnderStrain("postgresql", 2);
    expect([issues, historyEntries, acknowledged >= 200, resent > 0]).toEqual([[], acknowledged, true, true]);
  },
  300_000,
);
