// Lets a plain letter in a search stand for its accented forms, in databases that cannot do that without an extension.

/** Starts the text of a `contains` that is meant to ignore accents. It is a character that no text should hold. */
export const accentMark = "\uFDD1";

/** The blocks of Unicode that hold the accented Latin letters. */
export const accentedRanges = [
  ["\u00c0", "\u024f"],
  ["\u1e00", "\u1eff"],
] as const;

/** A letter with a stroke has no decomposition that names its plain letter. */
const accentedForms = new Map(Object.entries({ o: "øØ", l: "łŁ", d: "đĐ", h: "ħĦ", i: "ı" }));
for (const [first, last] of accentedRanges) {
  for (let code = first.charCodeAt(0); code <= last.charCodeAt(0); code++) {
    const letter = String.fromCharCode(code);
    const plain = letter.normalize("NFD")[0]!.toLowerCase();
    if (/[a-z]/.test(plain)) accentedForms.set(plain, (accentedForms.get(plain) ?? "") + letter);
  }
}

/** A letter in each case in which it is one character. */
export function listCases(letter: string): string[] {
  return [...new Set([letter, letter.toLowerCase(), letter.toUpperCase()])].filter((each) => [...each].length === 1);
}

/** For each character of `word`, all those that it matches. An accented letter matches only itself. */
export function listMatchingCharacters(word: string): string[][] {
  return [...word].map((letter) => [...listCases(letter), ...(accentedForms.get(letter.toLowerCase()) ?? "")]);
}
