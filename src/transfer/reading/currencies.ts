/** How currencies are written at home, where ICU's English names lack it. */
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

let codesBySign: Map<string, Set<string>> | undefined;

/** The currencies that a sign, an abbreviation or a code may stand for. Undefined for any other text. */
export function findCurrencies(sign: string): ReadonlySet<string> | undefined {
  const bare = sign.normalize("NFKC").replace(/\.$/, "");
  return (codesBySign ??= listSigns()).get(bare) ?? (/^\p{Sc}$/u.test(bare) ? new Set([bare]) : undefined);
}

export function isCurrency(sign: string): boolean {
  return /^\p{Sc}$/u.test(sign) || (sign.length <= 6 && findCurrencies(sign) !== undefined);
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
