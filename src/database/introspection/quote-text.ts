/** A string of Prisma's schema language. Patterns that look for attributes or line ends find none inside it. */
export function quoteText(text: string): string {
  return JSON.stringify(text).replace(
    /[@\u2028\u2029]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}
