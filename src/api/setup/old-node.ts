/** What to do, on a Node that Regraft or Prisma cannot run on. Every Node with ES modules must be able to parse this file. */
export function oldNodeAdvice(): string | undefined {
  const version = process.versions.node;
  const [major = 0, minor = 0] = version.split(".").map(Number);
  // 20.19 has what 21 never got, and 22 got only in 22.12.
  if (major > 22 || (major === 22 && minor >= 12) || (major === 20 && minor >= 19)) return undefined;
  return `This is Node ${version}. Regraft needs Node 20.19, or 22.12 or later. Install one from https://nodejs.org.`;
}
