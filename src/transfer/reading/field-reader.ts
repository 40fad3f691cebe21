import { itemTypeOf } from "../../column-types/column-type.js";
import type { Field } from "../../schema/model.js";
import { type Parsed, parsed, problem } from "../../column-types/codec.js";
import { uploadText } from "../../column-types/files.js";
import type { Value } from "../../column-types/value.js";
import { removeMarks } from "../csv-marks.js";
import { serialToClock, wasCut } from "../excel.js";
import { type Cell, isBlank, textIn } from "../files/cell.js";
import { itemsOf } from "../files/json.js";
import { createChoiceMatcher } from "./match-choice.js";
import { dateReadings, timeIn } from "./dates.js";
import { isRoundedByExcel, numberReadings, plainNumber } from "./numbers.js";
import { type Convention, type Readings, conventions, findViableConventions } from "./readings.js";

/** A column that cannot be read until the user chooses its number or date convention. */
export interface AmbiguousColumn {
  readonly example: string;
  readonly readings: Readings;
}

export interface ReadOptions {
  readonly isCsv: boolean;
  readonly locale?: string;
  readonly chosen: readonly Convention[];
  /** The readers of all the file's columns at this level. */
  readonly all: () => readonly FieldReader[];
}

/** Reads the cells of one column as values of one field. Number and date formats are inferred from the whole column. */
export class FieldReader {
  /**
   * The first ambiguous cell found. It stays set after a convention is chosen, so that the user can change the choice.
   */
  question?: AmbiguousColumn;
  shortYears = false;
  readonly family: keyof typeof conventions | undefined;
  readonly chosen: Convention | undefined;
  private readonly matchChoice: ReturnType<typeof createChoiceMatcher>;
  private readonly readings = new Map<string, Readings>();
  private viable?: readonly Convention[];

  constructor(
    private readonly field: Field,
    private readonly column: () => Iterable<Cell | undefined>,
    private readonly options: ReadOptions,
  ) {
    const { notation } = field.type;
    this.family = notation === "number" || notation === "date" ? notation : undefined;
    this.chosen = options.chosen.find(
      (each) => this.family && (conventions[this.family] as readonly Convention[]).includes(each),
    );
    this.matchChoice = createChoiceMatcher(field);
  }

  /** The cell's text exactly as in the file, without the prefixes that an export adds for Excel. */
  exactText(cell: Cell): string {
    if (typeof cell === "string") return this.options.isCsv ? removeMarks(cell) : cell;
    if (cell.kind !== "number" || !this.field.type.isText) return cell.text;
    return cell.format?.show(Number(cell.text)) ?? plainNumber(cell.text);
  }

  tidyText(cell: Cell): string {
    return (typeof cell === "string" ? this.exactText(cell).trim() : this.exactText(cell)).normalize("NFC");
  }

  /** Parses a cell. Returns undefined if it is ambiguous and the user has not yet chosen a convention. */
  read(cell: Cell): Parsed | undefined {
    const { type, typed, widget } = this.field;
    if (typeof cell === "object" && cell.kind === "error") return { kind: "problem", problem: cell.problem };
    const [kind, text] = [typeof cell === "object" ? cell.kind : "text", this.tidyText(cell)];
    if (type.notation === "json" && kind === "string") return typed.parse(JSON.stringify(textIn(cell)));
    if (type.notation === "list" && kind === "list") return this.parseList(itemsOf(cell)!);
    if (isBlank(cell)) return parsed(null);
    if (wasCut(text)) return problem("cutCell");
    if (type.notation === "json") return typed.parse(kind === "text" ? text : textIn(cell));
    if (kind === "list" || kind === "object") return problem("notAValue");
    if (widget === "file") {
      const base64 = text.replace(/^data:[^,]*,|\s/g, "");
      return /[^\w+/=-]/.test(base64) || base64.length % 4 === 1
        ? problem("notBase64")
        : typed.parse(uploadText(Buffer.from(base64, "base64")));
    }
    const choice = this.matchChoice?.(text.trim());
    if (choice !== undefined) return this.field.codec.parse(choice, choice);
    if (type.notation === "boolean") return problem("notYesOrNo");
    if (this.matchChoice && !type.isInteger) return this.notOneOfProblem();
    if (type.notation === "time") {
      const clock = timeIn(kind === "number" ? (serialToClock(Number(text)) ?? "") : text.trim());
      return clock ? typed.parse(clock) : problem("notTime");
    }
    // `from1904` is defined only for workbook numbers, which are also the only ones that were stored as floats.
    const from1904 = typeof cell === "object" && cell.kind === "number" ? cell.from1904 : undefined;
    const isExact = type.isText || type.isInteger || type.isDecimal;
    if (
      isExact &&
      (from1904 !== undefined ? Math.abs(Number(textIn(cell))) >= 1e15 : kind === "text" && isRoundedByExcel(text))
    ) {
      return problem("roundedByExcel");
    }
    if (this.family === "number") {
      return kind === "number"
        ? this.field.codec.parse(plainNumber(text))
        : this.parseByConvention(cell, (plain) => this.field.codec.parse(plain));
    }
    if (this.family !== "date") {
      return typed.parse(
        type.isText && kind === "moment" ? text.replace("T", " ") : text,
        kind === "string" ? text : undefined,
      );
    }
    if (from1904 && Number(text) >= 10_000) return this.parseDate(serialToClock(Number(text), true) ?? "");
    return this.parseByConvention(cell, (plain) => this.parseDate(plain));
  }

  private parseByConvention(cell: Cell, finish: (plain: string) => Parsed): Parsed | undefined {
    const own = this.readingsOf(cell);
    const meanings = (among: readonly Convention[]): string[] => [...new Set(among.flatMap((each) => own[each] ?? []))];
    const all = conventions[this.family!];
    let found = meanings(all);
    if (found.length > 1) {
      found = meanings(this.viableConventions());
      if (found.length > 1 && this.groupsDigits(cell)) found = [this.tidyText(cell).replace(/[.,]/g, "")];
      const readings = Object.fromEntries(
        this.viableConventions().flatMap((each) => (own[each] === undefined ? [] : [[each, own[each]]])),
      );
      if (found.length > 1) this.question ??= { example: this.tidyText(cell), readings };
    }
    if (this.chosen && found.length > 0) {
      const plain = own[this.chosen];
      return plain === undefined ? problem("againstChoice") : finish(plain);
    }
    if (found.length > 1) return undefined;
    if (found[0] !== undefined) return finish(found[0]);
    return this.matchChoice
      ? this.notOneOfProblem()
      : problem(this.family === "date" ? "unreadDate" : this.field.type.isInteger ? "notInteger" : "notNumber");
  }

  private viableConventions(): readonly Convention[] {
    return (this.viable ??= findViableConventions(
      conventions[this.family!],
      Array.from(this.column(), (each) => (each === undefined ? {} : this.readingsOf(each))),
    ));
  }

  /** Whether the mark in an integer is a thousands separator, because other columns use the other mark for decimals. */
  private groupsDigits(cell: Cell): boolean {
    const mark = /^-?\d+([.,])\d{3}$/.exec(this.tidyText(cell))?.[1];
    if (!this.field.type.isInteger || !mark) return false;
    const numbers = this.options.all().filter(({ family }) => family === "number");
    const settled = numbers.map((reader) => reader.viableConventions()).filter((viable) => viable.length === 1);
    return settled.length > 0 && settled.every(([convention]) => convention === (mark === "," ? "point" : "comma"));
  }

  private readingsOf(cell: Cell): Readings {
    const text = this.tidyText(cell).trim();
    const kind = typeof cell === "object" ? cell.kind : "text";
    // A typed number says nothing about the format of text cells, and JSON strings use a decimal point.
    if (this.family === "number" && (kind === "number" || (kind === "string" && /^-?\d+\.\d+$/.test(text)))) {
      return { point: plainNumber(text), comma: plainNumber(text) };
    }
    if (this.family === "number") return numberReadings(text);
    if (!this.readings.has(text)) {
      this.readings.set(
        text,
        dateReadings(text, this.options.locale, () => (this.shortYears = true)),
      );
    }
    return this.readings.get(text)!;
  }

  private parseDate(plain: string): Parsed {
    const { type, typed } = this.field;
    if (type.isMoment) return typed.parse(plain);
    return /T(?!00:00(:00(\.0+)?)?(Z|[+-].*)?$)/.test(plain) ? problem("dayOnly") : typed.parse(plain.slice(0, 10));
  }

  private parseList(items: readonly Cell[]): Parsed {
    const { type } = this.field;
    const item = itemTypeOf(type);
    const values: Value[] = [];
    for (const [index, cell] of items.entries()) {
      const kind = typeof cell === "object" ? cell.kind : "string";
      const text =
        item.notation !== "json"
          ? textIn(cell)
          : kind === "string"
            ? JSON.stringify(textIn(cell))
            : textIn(cell) || "null";
      const result =
        item.notation !== "json" && ["list", "object", "null"].includes(kind)
          ? problem("notAValue")
          : item.codec.parse(text, text);
      if (result.kind === "problem") return problem("badItem", { line: index + 1 }, result.problem);
      values.push(result.value);
    }
    return parsed(values);
  }

  private notOneOfProblem(): Parsed {
    const { type, choices } = this.field;
    const offered = choices ? [...choices.values()] : [...(type.members?.keys() ?? [])];
    return problem("notOneOf", { choices: offered.slice(0, 20).join(", ") + (offered.length > 20 ? ", …" : "") });
  }
}
