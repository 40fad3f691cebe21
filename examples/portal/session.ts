import type { Request } from "express";

/** The contact who is signed in. Their `id` is their customer's, so that colleagues share the orders. */
export interface Customer {
  readonly id: number;
  readonly name: string;
}

declare module "express-session" {
  interface SessionData {
    customer: Customer;
    messages: readonly string[];
  }
}

/** For the routes behind `requireCustomer`. */
export function customerOf(request: Request): Customer {
  return request.session.customer!;
}
