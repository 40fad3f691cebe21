import pluralize from "pluralize";

/** The lower-case words of `OrderID`, `order_details` or `unitPrice`. */
export function wordsOf(name: string): string[] {
  return splitWords(name).map((word) => word.toLowerCase());
}

/** `shipPostalCode` becomes "Ship postal code", and `imageURL` "Image URL". */
export function humanize(name: string): string {
  const isAllCaps = name === name.toUpperCase();
  const words = splitWords(name).map((word) => {
    if (/^(id|url|sku|uuid|ip|api|vat|iban|isbn)$/i.test(word)) return word.toUpperCase();
    return !isAllCaps && word.length > 1 && word === word.toUpperCase() ? word : word.toLowerCase();
  });
  const text = words.join(" ") || name;
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function singular(label: string): string {
  return pluralize.singular(label);
}

export function plural(label: string): string {
  return /\d$/.test(label) ? label : pluralize.plural(label);
}

/** Whether `InvoiceLine` or `Order_Details` is named as a part of `Invoice` or `Orders`. */
export function extendsName(child: string, parent: string): boolean {
  const childWords = wordsOf(child).map(singular);
  const parentWords = wordsOf(parent).map(singular);
  return childWords.length > parentWords.length && parentWords.every((word, index) => word === childWords[index]);
}

/** The help text in a `///` comment, without the lines that are meant for generators or written by introspection. */
export function helpOf(comment: string | undefined): string | undefined {
  const generatedLine = /^(@|!?\[.*\]$)|pris\.ly\/|Prisma Client/;
  const lines = comment?.split("\n").map((line) => line.trim());
  return (
    lines
      ?.filter((line) => !generatedLine.test(line))
      .join(" ")
      .trim() || undefined
  );
}

function splitWords(name: string): string[] {
  return name
    .replace(/(\p{Ll}|\d)(\p{Lu})/gu, "$1 $2")
    .replace(/(\p{Lu})(\p{Lu}\p{Ll}{2})/gu, "$1 $2")
    .split(/[^\p{L}\p{N}]+/u)
    .filter(Boolean);
}
