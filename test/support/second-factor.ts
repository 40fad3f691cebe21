import { createHmac } from "node:crypto";
import type { Page } from "./visitor.js";

/** A code by RFC 6238, computed without the product's library. `ahead` counts steps of 30 seconds from now. */
export function codeOf(key: string, ahead = 0): string {
  const bits = [...key.replaceAll(" ", "")].map((letter) =>
    "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567".indexOf(letter).toString(2).padStart(5, "0"),
  );
  const secret = Buffer.from(
    bits
      .join("")
      .match(/.{8}/g)
      .map((byte) => parseInt(byte, 2)),
  );
  const counter = Buffer.alloc(8);
  counter.writeBigInt64BE(BigInt(Math.floor(Date.now() / 30_000) + ahead));
  const hash = createHmac("sha1", secret).update(counter).digest();
  return String((hash.readUInt32BE(hash[19] & 15) & 0x7fffffff) % 1e6).padStart(6, "0");
}

/** Fills in the set-up page. The code for the next step is then the only one that is sure to work. */
export async function turnOn(page: Page, more = {}) {
  const key = page.$(".key").text();
  const code = codeOf(key);
  const answer = await page.form.set({ code, _do: "turnOn", ...more }).submit();
  const shown = answer.status === 303 ? await answer.follow() : answer;
  return { key, code, shown, recoveryCodes: shown.texts(".recovery-codes li") };
}
