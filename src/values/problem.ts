export type ProblemCode =
  | "required"
  | "tooLong"
  | "badCharacter"
  | "notUuid"
  | "notInteger"
  | "notNumber"
  | "outOfRange"
  | "tooManyDecimals"
  | "tooManyDigits"
  | "notDate"
  | "notTime"
  | "notDateTime"
  | "tooPrecise"
  | "notJson"
  | "inexactJson"
  | "notChoice"
  | "missingReference"
  | "mismatchedReference"
  | "taken"
  | "takenTogether"
  | "repeated"
  | "repeatedTogether"
  | "onlyOne"
  | "cannotFill"
  | "refused"
  | "duplicate"
  | "brokenReference"
  | "noOrder"
  | "unaddressable";

/** Why something cannot be saved. The words for each code are in the catalogue. */
export interface Problem {
  readonly code: ProblemCode;
  readonly params?: Readonly<Record<string, string | number>>;
}
