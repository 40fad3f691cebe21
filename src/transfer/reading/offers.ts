/** Readings that would be a guess, so the user must accept them for a column. */
export const offerKinds = ["na-as-empty", "shown-values", "errors-as-text"] as const;

export type OfferKind = (typeof offerKinds)[number];

export interface Offer {
  readonly kind: OfferKind;
  /** The column's id. */
  readonly id: string;
  readonly examples: readonly string[];
  readonly isAccepted: boolean;
}
