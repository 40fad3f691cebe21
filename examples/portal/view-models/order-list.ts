import type { Order, OrderLine } from "../../../prisma/generated/index.js";

export interface OrderListItem {
  readonly reference: string;
  readonly date: string;
  readonly status: string;
  readonly items: number;
  /** Present while the customer may still change the order. */
  readonly href?: string;
}

const dates = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeZone: "UTC" });

export function toOrderList(orders: readonly (Order & { lines: OrderLine[] })[]): OrderListItem[] {
  return orders.map(({ id, reference, orderedOn, status, lines }) => ({
    reference,
    date: dates.format(orderedOn),
    status: status.charAt(0) + status.slice(1).toLowerCase(),
    items: lines.reduce((sum, { quantity }) => sum + quantity, 0),
    href: status === "DRAFT" ? `/orders/${id}` : undefined,
  }));
}
