// CSV has no types, so Excel guesses them. These marks keep it from running a text or turning it into a number.

const formula = /^'*[\s\uFEFF]*[=+\-@＝＋－＠]|^'*[\t\r]/;
const takenForNumber = /^(?![1-9]\d{0,10}$|0$)[.,]?\d[\d.,:/eE+ -]*%?$/;

export function escapeFormula(text: string): string {
  return formula.test(text) ? `'${text}` : text;
}

/** After a tab, Excel leaves `007`, `1-2` and a card number as they are. */
export function markAsText(text: string): string {
  return takenForNumber.test(text) ? `\t${text}` : escapeFormula(text);
}

/** Excel keeps 15 digits of a number, and shows and saves no more than 11 before the mark. */
export function markAsExact(number: string): string {
  const isLong =
    /\d{12}/.test(number.replace(/[.,].*/, "")) || number.replace(/\D/g, "").replace(/^0+/, "").length > 15;
  return isLong ? `\t${number}` : number;
}

/** Takes these marks off again, and the `="007"` that other programs write. */
export function removeMarks(text: string): string {
  if (text.startsWith("'") && formula.test(text)) return text.slice(1);
  if (text.startsWith("\t") && takenForNumber.test(text.slice(1))) return text.slice(1);
  return /^="([^"]*)"$/.exec(text)?.[1] ?? text;
}
