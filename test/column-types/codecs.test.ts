import { describe, expect, test } from "vitest";
import { dateType } from "../../src/column-types/kinds/date.js";
import { dateTimeType } from "../../src/column-types/kinds/datetime.js";
import { decimalType } from "../../src/column-types/kinds/decimal.js";
import { floatType } from "../../src/column-types/kinds/float.js";
import { integerType } from "../../src/column-types/kinds/integer.js";
import { jsonType } from "../../src/column-types/kinds/json.js";
import { textType } from "../../src/column-types/kinds/text.js";
import { timeType } from "../../src/column-types/kinds/time.js";

const small = integerType({ min: -128n, max: 127n, big: false });
const money = decimalType({ precision: 6, scale: 2 });
const moment = dateTimeType({ fractionDigits: 3 });

describe("typed text", () => {
  test.each([
    [small, " +12 ", "12"],
    [integerType({ min: -128n, max: 2n ** 63n, big: true }), "9007199254740993", "9007199254740993"],
    [money, "0012.5", "12.50"],
    [money, "-0.00", "0.00"],
    [money, ".5", "0.50"],
    [decimalType(), "12345678901234567.891", "12345678901234567.891"],
    [floatType(), "1e-7", "1e-7"],
    [dateType(), "2024-02-29", "2024-02-29"],
    [moment, "2026-03-31 14:30:00.120", "2026-03-31T14:30:00.12"],
    [moment, "2026-03-31", "2026-03-31T00:00"],
    [timeType({ fractionDigits: 0 }), "10:00:00", "10:00"],
    [textType({ format: "uuid" }), " 123E4567-E89B-12D3-A456-426614174000", "123e4567-e89b-12d3-a456-426614174000"],
    [jsonType, "null", "null"],
  ])("case %#: text is read and shown again", (type, text, shown) => {
    const { codec } = type;
    expect(codec.show(codec.parse(text).value)).toBe(shown);
  });

  test.each([
    [small, "1.0", "notInteger"],
    [small, "128", "outOfRange"],
    [money, "1,234", "notNumber"],
    [money, ".", "notNumber"],
    [money, "1.005", "tooManyDecimals"],
    [money, "10000", "tooManyDigits"],
    [decimalType({ significant: 15 }), "12345678901234567.891", "tooManyDigits"],
    [floatType(), "0x10", "notNumber"],
    [floatType(), "1e999", "notNumber"],
    [dateType(), "2026-02-30", "notDate"],
    [moment, "2026-03-31T24:00", "notDateTime"],
    [moment, "2026-03-31T10:00:00.1234", "tooPrecise"],
    [textType(), "a\0b", "badCharacter"],
    [jsonType, "{", "notJson"],
    [jsonType, String.raw`{"a": "\ud800"}`, "badCharacter"],
    [floatType(), "0.1234567890123456789", "inexactNumber"],
    [floatType({ single: true }), "16777217", "inexactNumber"],
  ])("case %# refuses %j as %s", (type, text, code) => {
    expect(type.codec.parse(text).problem.code).toBe(code);
  });
});

test("edited text keeps the line ends that it had", () => {
  const { parse } = textType().codec;
  expect([parse("a\r\nb", "x\ny").value, parse("a\r\nb", "x\r\ny").value, parse("a\r\nb").value]).toEqual([
    "a\nb",
    "a\r\nb",
    "a\nb",
  ]);
});
