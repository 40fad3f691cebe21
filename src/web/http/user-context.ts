import { type Actor, may } from "../../access/actor.js";
import { type SignedInUser, lackingAttributes, noRole } from "../../schema/roles.js";
import type { Schema } from "../../schema/schema.js";
import { segmentsOf } from "../forms/control-names.js";
import type { Site } from "../site/site.js";
import type { ViewContext } from "../view-models/shared/context.js";
import type { Paths } from "../view-models/shared/paths.js";
import { loggable } from "./loggable.js";

/** What is needed to work for one user, on one of the site's pages or on a host application's own. */
export interface UserContext {
  readonly site: Site;
  readonly actor: Actor;
  readonly context: ViewContext;
  /** The schema as the user's role sees it. */
  readonly schema: Schema;
  /** Identifies the request in the log. */
  readonly id: string;
  /** The fields of a POST body. Empty for other methods. */
  readonly formData: URLSearchParams;
  readonly report: (error: unknown, what?: string) => void;
}

export function actorFor({ schema, readOnly }: Site, user: SignedInUser): Actor {
  const role = schema.roles.get(user.role);
  const usable = role && lackingAttributes(role, user.attributes).length === 0;
  return { user, role: usable ? role : noRole, readOnly };
}

export function buildViewContext(site: Site, paths: Paths, getActor: () => Actor): ViewContext {
  return {
    t: site.t,
    paths,
    may: (action, model) => may(getActor(), action, model),
    role: () => getActor().role.name,
    mounted: site.mounted,
    lock: (text, purpose = "secret") => site.signer.lock(purpose, text),
  };
}

/** Prepares an error for the log, without the secrets that were posted. */
export function redactError({ schema }: Site, error: unknown, formData: URLSearchParams): ReturnType<typeof loggable> {
  const fields = [...schema.aggregates.values()].flatMap(({ model }) => model.fields);
  const names = new Set([
    "password",
    "current",
    "repeat",
    ...fields.flatMap(({ name, secret }) => (secret ? name : [])),
  ]);
  return loggable(
    error,
    [...formData].filter(([name]) => names.has(segmentsOf(name).at(-1) ?? "")).map(([, text]) => text),
  );
}

/** Checks a user that the host application names. An incomplete one is a programming error, so it throws `complaint`. */
export function parseHostUser(given: unknown, complaint: string): SignedInUser {
  const { id, name, role, attributes } = Object(given) as Record<string, unknown>;
  const isText = (value: unknown): value is string => typeof value === "string" && /^[^\0]{1,190}$/.test(value);
  const text = Number.isFinite(id) || typeof id === "bigint" ? String(id) : id;
  if (!isText(text) || !isText(name) || !isText(role)) throw new TypeError(complaint);
  // Drop null attributes, because a scope would pass null to Prisma and match every row that belongs to nobody.
  const present = Object.entries(Object(attributes) as object).filter(
    ([, value]) => value !== null && value !== undefined,
  );
  return { id: text, name, role, attributes: Object.fromEntries(present.map(([key, value]) => [key, String(value)])) };
}
