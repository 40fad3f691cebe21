// CSV has no types, so Excel guesses them. These prefixes stop it from running a text as a formula or making it a
// number.

const formula = /^'*[\s\uFEFF]*[=+\-@＝＋－＠]|^'*[\t\r]/;
const takenForNumber = /^(?![1-9]\d{0,10}$|0$)[.,]?\d[\d.,:/eE+ -]*%?$/;

/** Most errors of spreadsheets, in any language, are capitals between `#` and `!` or `?`. The rest are listed. */
const formulaError =
  /^(?:#[¡¿]?\p{Lu}[\p{Lu}_./ 0]*[!?]|#\p{Lu}\/\p{Lu}|#(?:NV|YOK|HIÁNYZIK|NENÍ_K_DISPOZICI|NEDOSTUPNÝ|GETTING_DATA)|Err:\d{3}|#{5,})$/u;

/** Whether a text is what a spreadsheet saves for a formula that failed, or for a number too wide for its column. */
export function isFormulaError(text: string): boolean {
  return text.length < 300 && formulaError.test(text);
}

export function escapeFormula(text: string): string {
  return formula.test(text) ? `'${text}` : text;
}

/** Prefixes a number-like text with a tab, so that Excel leaves `007`, `1-2` or a card number unchanged. */
export function markAsText(text: string): string {
  return needsTab(text) ? `\t${text}` : escapeFormula(text);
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
  if (text.startsWith("\t") && needsTab(text.slice(1))) return text.slice(1);
  return /^="([^"]*)"$/.exec(text)?.[1] ?? text;
}

function needsTab(text: string): boolean {
  return takenForNumber.test(text) || isFormulaError(text);
}
