import type { SignedInUser } from "../../schema/roles.js";

interface PageRequest<Client> {
  readonly method: "GET" | "POST";
  readonly query: URLSearchParams;
  /** The fields of a post, whose CSRF token has been checked. */
  readonly form: URLSearchParams;
  readonly user: SignedInUser;
  /** The Prisma client. No role's rights or scopes apply to it. */
  readonly prisma: Client;
  /** Returns the answer that sends the user to a path of the site, by default this page, with a message. */
  readonly redirect: (to?: { readonly path?: string; readonly message?: string }) => Response;
}

export interface PageOptions<Client> {
  readonly label?: string;
  /** An EJS file. It gets what `handler` returns as `it`, with `user`, `csrf`, `base` and `files`. */
  readonly view?: string;
  /** Returns the values for the view, or a `Response` to send as it is. */
  readonly handler?: (request: PageRequest<Client>) => object | undefined | Promise<object | undefined>;
  /** The default is `admin` alone. */
  readonly roles?: readonly string[];
  /** The heading of its section in the menu. */
  readonly group?: string;
  /** Leaves it out of the menu. */
  readonly hidden?: boolean;
}
