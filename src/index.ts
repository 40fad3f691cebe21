export { type ModelOptions, type RegraftConfig, defineConfig } from "./schema/options.js";
