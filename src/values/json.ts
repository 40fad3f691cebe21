import { type Codec, parsed, problem } from "./codec.js";

export const jsonCodec: Codec = {
  show: (value) => (value !== null && typeof value === "object" && "json" in value ? showJson(value.json) : ""),
  parse(text) {
    let inexact = false;
    try {
      const json: unknown = JSON.parse(text, (_name, item: unknown) => {
        // Prisma passes JSON through JavaScript numbers, which would round this one.
        if (typeof item === "number" && Math.abs(item) > Number.MAX_SAFE_INTEGER) inexact = true;
        return item;
      });
      return inexact ? problem("inexactJson") : parsed({ json });
    } catch (error) {
      return problem("notJson", { reason: error instanceof Error ? error.message : "" });
    }
  },
};

function showJson(json: unknown): string {
  return JSON.stringify(json, null, 2);
}
