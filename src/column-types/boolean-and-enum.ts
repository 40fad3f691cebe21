import { type Codec, parsed, problem, showPlain } from "./codec.js";

export const booleanCodec: Codec = {
  show: showPlain,
  asPosted: (text) => (text === "on" ? "true" : text),
  parse(text) {
    if (text === "true" || text === "on") return parsed(true);
    return text === "false" ? parsed(false) : problem("notChoice");
  },
};

export function enumCodec(members: readonly string[]): Codec {
  return { show: showPlain, parse: (text) => (members.includes(text) ? parsed(text) : problem("notChoice")) };
}
