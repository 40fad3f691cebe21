// CSV has no types, so Excel guesses them. These prefixes stop it from running a text as a formula or making it a
// number.

const formula = /^'*[\s\uFEFF]*[=+\-@＝＋－＠]|^'*[\t\r]/;
const takenForNumber = /^(?![1-9]\d{0,10}$|0$)[.,]?\d[\d.,:/eE+ -]*%?$/;

export function escapeFormula(text: string): string {
  return formula.test(text) ? `'${text}` : text;
}

/** Prefixes a number-like text with a tab, so that Excel leaves `007`, `1-2` or a card number unchanged. */
export function markAsText(text: string): string {
  return takenForNumber.test(text) ? `\t${text}` : escapeFormula(text);
}

/** Prefixes a long number with a tab: Excel keeps 15 digits, and shows and saves at most 11 before the decimal mark. */
export function markAsExact(number: string): string {
  const isLong =
    /\d{12}/.test(number.replace(/[.,].*/, "")) || number.replace(/\D/g, "").replace(/^0+/, "").length > 15;
  return isLong ? `\t${number}` : number;
}

/** Removes these prefixes again, and unwraps the `="007"` that other programs write. */
export function removeMarks(text: string): string {
  if (text.startsWith("'") && formula.test(text)) return text.slice(1);
  if (text.startsWith("\t") && takenForNumber.test(text.slice(1))) return text.slice(1);
  return /^="([^"]*)"$/.exec(text)?.[1] ?? text;
}
