export const mask = "••••••";

/** A shorter text would match inside ordinary words, and hides nothing worth the damage. */
const shortest = 4;

export function redacted(text: string, secrets: readonly string[]): string {
  const spellings = secrets.flatMap((secret) => [
    secret,
    secret.replace(/\r\n/g, "\n"),
    JSON.stringify(secret).slice(1, -1),
  ]);
  return spellings
    .filter((secret) => secret.length >= shortest)
    .sort((a, b) => b.length - a.length)
    .reduce((rest, secret) => rest.replaceAll(secret, mask), text);
}

const confidentialIn = new WeakMap<object, readonly string[]>();

/** Notes the secrets that an error may quote, so that whoever logs it can leave them out. */
export function markConfidential(error: unknown, secrets: readonly string[]): unknown {
  if (typeof error === "object" && error !== null) confidentialIn.set(error, secrets);
  return error;
}

export function confidentialOf(error: unknown): readonly string[] {
  return confidentialIn.get(error as object) ?? [];
}
