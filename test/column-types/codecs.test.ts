import { describe, expect, test } from "vitest";
import { codecFor } from "../../src/column-types/codec-for.js";

const small = { kind: "integer", min: -128n, max: 127n, big: false };
const money = { kind: "decimal", precision: 6, scale: 2 };
const moment = { kind: "datetime", fractionDigits: 3 };

describe("typed text", () => {
  test.each([
    [small, " +12 ", "12"],
    [{ ...small, max: 2n ** 63n, big: true }, "9007199254740993", "9007199254740993"],
    [money, "0012.5", "12.50"],
    [money, "-0.00", "0.00"],
    [money, ".5", "0.50"],
    [{ kind: "decimal" }, "12345678901234567.891", "12345678901234567.891"],
    [{ kind: "float" }, "1e-7", "1e-7"],
    [{ kind: "date" }, "2024-02-29", "2024-02-29"],
    [moment, "2026-03-31 14:30:00.120", "2026-03-31T14:30:00.12"],
    [moment, "2026-03-31", "2026-03-31T00:00"],
    [{ kind: "time", fractionDigits: 0 }, "10:00:00", "10:00"],
    [{ kind: "text", format: "uuid" }, " 123E4567-E89B-12D3-A456-426614174000", "123e4567-e89b-12d3-a456-426614174000"],
    [{ kind: "json" }, "null", "null"],
  ])("%o reads %j as %j", (type, text, shown) => {
    const codec = codecFor(type);
    expect(codec.show(codec.parse(text).value)).toBe(shown);
  });

  test.each([
    [small, "1.0", "notInteger"],
    [small, "128", "outOfRange"],
    [money, "1,234", "notNumber"],
    [money, ".", "notNumber"],
    [money, "1.005", "tooManyDecimals"],
    [money, "10000", "tooManyDigits"],
    [{ kind: "decimal", significant: 15 }, "12345678901234567.891", "tooManyDigits"],
    [{ kind: "float" }, "0x10", "notNumber"],
    [{ kind: "float" }, "1e999", "notNumber"],
    [{ kind: "date" }, "2026-02-30", "notDate"],
    [moment, "2026-03-31T24:00", "notDateTime"],
    [moment, "2026-03-31T10:00:00.1234", "tooPrecise"],
    [{ kind: "text" }, "a\0b", "badCharacter"],
    [{ kind: "json" }, "{", "notJson"],
    [{ kind: "float" }, "0.1234567890123456789", "inexactNumber"],
    [{ kind: "float", single: true }, "16777217", "inexactNumber"],
  ])("%o refuses %j as %s", (type, text, code) => {
    expect(codecFor(type).parse(text).problem.code).toBe(code);
  });
});

test("edited text keeps the line ends that it had", () => {
  const { parse } = codecFor({ kind: "text" });
  expect([parse("a\r\nb", "x\ny").value, parse("a\r\nb", "x\r\ny").value, parse("a\r\nb").value]).toEqual([
    "a\nb",
    "a\r\nb",
    "a\nb",
  ]);
});
