import { expect, test } from "vitest";
import { providers } from "../support/drivers.js";
import { stress } from "./stress.js";

test.each(providers)(
  "on %s, no acknowledged edit is lost and nothing is half saved, through kills and drops",
  async (provider) => {
    const result = await stress({ provider, saves: 120, savesBetweenFaults: 25, minutes: 4 });
    expect(result).toMatchObject({ acknowledged: 120, historyEntries: 120, issues: [] });
    expect(result.kills).toBeGreaterThan(0);
  },
  300_000,
);
