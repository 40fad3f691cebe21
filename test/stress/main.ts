import { parseArgs } from "node:util";
import { providers } from "../support/drivers.js";
import { stress, stressUnderStrain } from "./stress.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { saves: { type: "string", default: "10000" }, strain: { type: "string" } },
});

for (const provider of positionals.length > 0 ? positionals : providers) {
  if (!providers.includes(provider)) {
    throw new Error(`Choose from ${providers}. Set TEST_POSTGRES_URL and TEST_MYSQL_URL for more.`);
  }
  if (values.strain && provider === "sqlite") continue;
  const result = await (values.strain
    ? stressUnderStrain(provider, Number(values.strain))
    : stress({ provider, saves: Number(values.saves), savesBetweenFaults: 150, minutes: 45 }));
  console.log(provider, result);
  if (result.issues.length > 0) process.exitCode = 1;
}
