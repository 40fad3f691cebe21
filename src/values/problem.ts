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
  | "notHex"
  | "notFile"
  | "tooLarge"
  | "wrongSize"
  | "tooManyBytes"
  | "inexactNumber"
  | "unclearNumber"
  | "repeatedTime"
  | "skippedTime"
  | "badItem"
  | "wrongType"
  | "notInAggregate"
  | "unknownField"
  | "tooFewRows"
  | "tooManyRows"
  | "leavesTooFew"
  | "makesTooMany"
  | "takenByDeleted"
  | "inUse"
  | "notWritable"
  | "disagreeing"
  | "otherLevel"
  | "twoOrders"
  | "notInOriginal"
  | "rule"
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
  /** The texts that an unclear one may have meant, for the user to choose from. */
  readonly readings?: readonly string[];
  /** What is wrong with one item of a list. */
  readonly cause?: Problem;
}
