/** Formats numbers and dates for display. Both take the text of a form input, so no digits are lost to a float. */
export interface Formats {
  number(text: string): string;
  /** Formats a date, a time, or both. The text must already be in the right time zone. */
  moment(text: string): string;
  /** Formats the month of a date. */
  month(day: string): string;
}

const momentPattern = /^(?:([1-9]\d{3}-\d\d-\d\d)(?:T|$))?(?:(\d\d:\d\d)(:\d\d)?(\.\d{1,3})?)?$/;

export function createFormats(locale: string | undefined): Formats {
  if (locale === undefined) {
    return {
      number: (text) => text,
      moment: (text) => text.replace(/(?<=\d)T(?=\d)/, " "),
      month: (day) => day.slice(0, 7),
    };
  }

  const options = { numberingSystem: "latn", timeZone: "UTC" } as const;
  const numbers = new Intl.NumberFormat(locale, options);
  const mark = numbers.format(0.5).includes(",") ? "," : ".";
  const days = new Intl.DateTimeFormat(locale, { ...options, dateStyle: "medium" });
  const months = new Intl.DateTimeFormat(locale, { ...options, year: "numeric", month: "short" });
  const clock = { ...options, hour: "2-digit", minute: "2-digit" } as const;
  const clocks = [
    clock,
    { ...clock, second: "2-digit" } as const,
    { ...clock, second: "2-digit", fractionalSecondDigits: 3 } as const,
  ].map((each) => new Intl.DateTimeFormat(locale, each));

  return {
    number(text) {
      const [, sign, whole, fraction] = /^(-?)(\d+)(?:[.,](\d+))?$/.exec(text) ?? [];
      return whole === undefined ? text : `${sign}${numbers.format(BigInt(whole))}${fraction ? mark + fraction : ""}`;
    },
    month: (day) => months.format(new Date(day)),
    moment(text) {
      const [, day, minute, second, fraction] = momentPattern.exec(text) ?? [];
      const iso = `${day ?? "1970-01-01"}T${minute ?? "00:00"}${second ?? ""}${fraction ?? ""}`;
      const date = new Date(`${iso}Z`);
      // An invalid date is shown as it is stored.
      if (!(day ?? minute) || date.toJSON()?.slice(0, 16) !== iso.slice(0, 16)) return text;
      return [day && days.format(date), minute && clocks[fraction ? 2 : second ? 1 : 0]?.format(date)]
        .filter(Boolean)
        .join(", ");
    },
  };
}
