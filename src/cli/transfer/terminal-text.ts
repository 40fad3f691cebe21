/** Escapes control characters, so that text from a file cannot send commands to the terminal. */
export function escapeControlCharacters(text: string): string {
  return text.replace(/(?!\n)\p{Cc}/gu, (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`);
}
