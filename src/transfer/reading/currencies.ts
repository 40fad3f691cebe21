import type { NumberFormat } from "../files/number-format.js";

/** Local signs and abbreviations of currencies that ICU's English data lacks. */
const localSigns: Readonly<Record<string, string>> = {
  BGN: "лв",
  CHF: "Fr SFr sFr",
  CNY: "元 RMB",
  DKK: "kr Kr",
  EUR: "Euro euro EURO Eur eur",
  INR: "Rs",
  ISK: "Kr",
  JPY: "円",
  KRW: "원",
  KZT: "тг",
  NOK: "Kr",
  PEN: "S/",
  PLN: "zl",
  RON: "Lei",
  RSD: "дин din",
  RUB: "руб р",
  SEK: "Kr",
  SGD: "S$",
  TRY: "TL",
  UAH: "грн",
  USD: "US$ U$S",
  VND: "đ",
};

/** The countries whose currencies share a sign, by the Windows locale ids that a workbook's formats name. */
const localeIds: Readonly<Record<string, readonly number[]>> = {
  AR: [0x2c0a],
  AU: [0xc09],
  CA: [0x1009, 0xc0c],
  CL: [0x340a],
  CN: [0x804],
  CO: [0x240a],
  DK: [0x406, 0x438, 0x46f],
  GB: [0x809, 0x452],
  HK: [0xc04, 0x3c09],
  IS: [0x40f],
  JM: [0x2009],
  JP: [0x411],
  MX: [0x80a],
  NO: [0x414, 0x814],
  NZ: [0x1409, 0x481],
  SE: [0x41d],
  SG: [0x1004, 0x4809],
  TW: [0x404],
  US: [0x409, 0x540a],
  UY: [0x380a],
  ZA: [0x1c09, 0x436],
};

/** Signs and codes that are also units or words, such as feet, kilometres and teaspoons. */
const alsoUnits = /^(?:Ft|KM|KGS|TL|CUP|GEL|PEN|TOP|ALL|MOP|Ar|Db|RM|din|р)\.?$/;
const moneyWords =
  /price|cost|amount|total|fee|pay|salary|wage|balance|budget|revenue|freight|tax|value|preis|betrag|prix|montant|preci?o|cena|cijena|fiyat|tutar|összeg|osszeg|(?:\b|_)ar\b|ár(?!\p{L})|цена|сумма/iu;

let codesBySign: Map<string, Set<string>> | undefined;

/** The currencies that a sign, an abbreviation or a code may stand for. Undefined for any other text. */
export function findCurrencies(sign: string): ReadonlySet<string> | undefined {
  const bare = sign.normalize("NFKC").replace(/\.$/, "");
  return (codesBySign ??= listSigns()).get(bare) ?? (/^\p{Sc}$/u.test(bare) ? new Set([bare]) : undefined);
}

export function isCurrency(sign: string): boolean {
  return /^\p{Sc}$/u.test(sign) || (sign.length <= 6 && findCurrencies(sign) !== undefined);
}

/** Whether a sign is for a part of a currency, such as cents, so that its amount is not in the column's unit. */
export function isSubunit(sign: string): boolean {
  return /^[¢₥₰]$/.test(sign.normalize("NFKC"));
}

/** Whether a sign may as well be a unit of measure, in a field whose names do not speak of money. */
export function mayBeMeasure(sign: string, names: readonly string[]): boolean {
  return alsoUnits.test(sign) && !names.some((name) => moneyWords.test(name));
}

/** The currency that a workbook's format shows: its code where the locale tells, or else its sign. */
export function findFormatCurrency({ unit, currencyLocale: locale }: NumberFormat): string | undefined {
  // The rand's sign is a single letter, which means money only in a format.
  if (unit === "R" && !locale) return "ZAR";
  if (locale === undefined) return isCurrency(unit) ? unit : undefined;
  const id = /^[\da-f]+$/i.test(locale) ? parseInt(locale, 16) % 0x10000 : -1;
  const country =
    /-([A-Z]{2})$/.exec(locale)?.[1] ?? Object.keys(localeIds).find((each) => localeIds[each]!.includes(id));
  const codes = [...(findCurrencies(unit) ?? (unit === "R" ? ["ZAR"] : []))];
  return (codes.length > 1 || unit === "R" ? codes.find((code) => code.slice(0, 2) === country) : undefined) ?? unit;
}

function listSigns(): Map<string, Set<string>> {
  const found = new Map<string, Set<string>>();
  for (const currency of Intl.supportedValuesOf("currency")) {
    const symbols = (["symbol", "narrowSymbol"] as const).map(
      (currencyDisplay) =>
        new Intl.NumberFormat("en", { style: "currency", currency, currencyDisplay })
          .formatToParts(1)
          .find(({ type }) => type === "currency")!.value,
    );
    // A single letter is more often a unit or a multiple, as in 10K.
    const signs = [currency, ...symbols, ...(localSigns[currency]?.split(" ") ?? [])].filter(
      (each) => !/^[A-Z]$/i.test(each),
    );
    for (const sign of signs.map((each) => each.normalize("NFKC").replace(/\.$/, ""))) {
      found.set(sign, (found.get(sign) ?? new Set<string>()).add(currency));
    }
  }
  return found;
}
