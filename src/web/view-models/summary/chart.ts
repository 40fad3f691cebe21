// Lays a chart out in percentages, so that it fills any width while its text keeps its size.
import type { Translate } from "../../i18n/translate.js";
import { clip } from "../shared/labels.js";
import { type SummaryRow, followsGap } from "./summary-rows.js";

interface Mark {
  readonly label: string;
  /** For the axis. */
  readonly shortLabel: string;
  readonly value: string;
  readonly href?: string;
  /** Along the axis of values: where the bar begins, how long it is, and where its value lies. */
  readonly start: number;
  readonly length: number;
  readonly position: number;
  readonly hasValue: boolean;
}

export interface Chart {
  /** `rows` are horizontal bars, which leave room for long names. */
  readonly kind: "rows" | "columns" | "line";
  readonly marks: readonly Mark[];
  readonly ticks: readonly { readonly text: string; readonly position: number }[];
  /** The marks that are named under the chart, by index. */
  readonly named: readonly number[];
  /** The path of a line, in a box of 100 by 100. */
  readonly path: string;
}

const maxNamedMarks = 6;

export function buildChart(t: Translate, kind: Chart["kind"], rows: readonly SummaryRow[], isCount: boolean): Chart {
  const numbers = rows.map(({ value }) => (Number.isFinite(Number(value)) ? Number(value) : 0));
  const [least, most] = [Math.min(0, ...numbers), Math.max(0, ...numbers)];
  const ticks = kind === "rows" ? [least, most] : findTicks(least, most, isCount);
  const [low, high] = [ticks[0]!, ticks.at(-1)!];
  const place = (number: number): number => round((100 * (number - low)) / (high - low || 1));
  const marks = rows.map(({ key, text, value, href }, index): Mark => {
    const [zero, position] = [place(0), place(numbers[index]!)];
    return {
      label: clip(text, 34),
      shortLabel: text.length > 14 && key?.kind === "span" ? t.moment(key.start) : clip(text, 14),
      value: t.number(value),
      href,
      start: Math.min(zero, position),
      length: round(Math.abs(position - zero)),
      position,
      hasValue: value !== "",
    };
  });
  const short = new Intl.NumberFormat(t.language, { notation: "compact", maximumSignificantDigits: 4 });
  const step = Math.ceil(marks.length / maxNamedMarks);
  const points = marks.map(({ position, hasValue }, index) =>
    hasValue
      ? `${marks[index - 1]?.hasValue && !followsGap(rows[index]!, rows[index - 1]) ? "L" : "M"}${round((100 * (index + 0.5)) / marks.length)} ${round(100 - position)}`
      : "",
  );
  return {
    kind,
    marks,
    ticks: ticks.map((tick) => ({ text: short.format(tick), position: place(tick) })),
    named: [...marks.keys()].filter((index) => index % step === Math.floor(step / 2)),
    path: points.join(""),
  };
}

/** About five round numbers that span the values. */
function findTicks(least: number, most: number, isWhole: boolean): number[] {
  const rough = Math.max((most - least) / 5 || 1, isWhole ? 1 : 0);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, isWhole && power < 10 ? 3 : 2.5, 5, 10].find((factor) => factor * power >= rough)!;
  const [first, last] = [Math.floor(least / step), Math.ceil(most / step)];
  return Array.from({ length: Math.max(last - first, 1) + 1 }, (_, index) => (first + index) * step);
}

function round(percent: number): number {
  return Math.round(percent * 1000) / 1000;
}
