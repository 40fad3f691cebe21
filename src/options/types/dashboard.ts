import type { MemberName, NumberField, Payload } from "./client.js";

/** A figure of the home page: the first rows of a list or, with `by`, `sum` or `avg`, a summary. */
export type FigureOptions<Model> = Model extends Payload
  ? {
      readonly label: string;
      readonly model: Model["name"];
      /** As in the list's address, such as `"tab=open&sort=-total"`. */
      readonly filter?: string;
      readonly by?: MemberName<Model>;
      /** For a date. The default depends on how far the dates spread. */
      readonly per?: "day" | "week" | "month" | "year";
      readonly sum?: NumberField<Model>;
      readonly avg?: NumberField<Model>;
      readonly chart?: "bar" | "line";
      /** The default is everyone who may see the model and the fields that the figure uses. */
      readonly roles?: readonly string[];
    }
  : never;
