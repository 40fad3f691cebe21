import type { Provider } from "../../schema/model.js";
import type { Dialect } from "./dialect.js";
import { mysql } from "./mysql.js";
import { postgresql } from "./postgresql.js";
import { sqlite } from "./sqlite.js";

export const dialects: Readonly<Record<Provider, Dialect>> = { sqlite, postgresql, mysql };
