/**
 * Returns upgrade advice if this Node version is too old for Regraft or Prisma. This file must use only syntax that
 * every Node with ES modules can parse.
 */
export function oldNodeAdvice(): string | undefined {
  const version = process.versions.node;
  const [major = 0, minor = 0] = version.split(".").map(Number);
  // The features needed are in Node 20.19 and in 22.12 or later, but in no release of 21.
  if (major > 22 || (major === 22 && minor >= 12) || (major === 20 && minor >= 19)) return undefined;
  return `This is Node ${version}. Regraft needs Node 20.19, or 22.12 or later. Install one from https://nodejs.org.`;
}
