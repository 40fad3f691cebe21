// `npm run bench`. docs/performance.md says what each part measures and needs.
import { cpus } from "node:os";
import { serverUrls } from "../support/drivers.js";
import { browser } from "./browser.js";
import { distance } from "./distance.js";
import { growth } from "./growth.js";
import { live } from "./live.js";
import { lines, soak } from "./memory.js";
import { rivals } from "./rivals.js";
import { transfer } from "./transfer.js";

const parts = {
  sqlite: () => rivals("sqlite"),
  postgresql: () => rivals("postgresql"),
  distance,
  growth,
  lines,
  browser,
  live,
  soak,
  transfer,
};
const names =
  process.argv.length > 2
    ? process.argv.slice(2)
    : ["sqlite", ...(serverUrls.postgresql ? ["postgresql", "distance"] : [])];
const unknown = names.find((name) => !Object.hasOwn(parts, name));
if (unknown) throw new Error(`There is no benchmark "${unknown}". Choose from: ${Object.keys(parts).join(", ")}.`);

console.log(`Node ${process.versions.node}, ${cpus().length} × ${cpus()[0].model}`);
for (const name of names) await parts[name]();
