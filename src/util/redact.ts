export const mask = "••••••";

/** Shorter secrets are not masked: they would match inside ordinary words, and are hardly worth hiding. */
const minSecretLength = 4;

export function redacted(text: string, secrets: readonly string[]): string {
  const variants = secrets.flatMap((secret) => [
    secret,
    secret.replace(/\r\n/g, "\n"),
    JSON.stringify(secret).slice(1, -1),
  ]);
  return variants
    .filter((secret) => secret.length >= minSecretLength)
    .sort((a, b) => b.length - a.length)
    .reduce((rest, secret) => rest.replaceAll(secret, mask), text);
}

const secretsByError = new WeakMap<object, readonly string[]>();

/** Notes the secrets that an error may quote, so that whoever logs it can leave them out. */
export function markConfidential(error: unknown, secrets: readonly string[]): unknown {
  if (typeof error === "object" && error !== null) secretsByError.set(error, secrets);
  return error;
}

export function secretsOfError(error: unknown): readonly string[] {
  return secretsByError.get(error as object) ?? [];
}
