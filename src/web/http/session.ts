import { promisify } from "node:util";
import type { Request, Response } from "express";
import session, { type SessionData, Store } from "express-session";
import type { TtlStore } from "../../state/ttl-store.js";
import type { Notice } from "../view-models/shared/context.js";
import { runMiddleware } from "./run-middleware.js";
import type { Site } from "../site/site.js";

/** What Regraft keeps in a session. Not declared on express-session's own type, which a host application shares. */
export interface SessionState {
  userId?: string;
  /** In place of `userId`, while the user has yet to give their second factor. */
  pendingUserId?: string;
  /** True when this sign-in included a second factor. */
  hasSecondFactor?: boolean;
  /** When the sign-in ends, however active the user is. */
  endsAt?: number;
  /** The secret of a second factor that is being set up. */
  newSecret?: string;
  /** Recovery codes that are yet to be shown, encrypted. */
  newCodes?: string;
  /** A digest of the password hash at sign-in, so that a password change also ends a sign-in that raced with it. */
  credential?: string;
  /** The user that the host application last reported. It only detects a change of user, and authenticates nobody. */
  hostUserId?: string;
  notices?: Notice[];
  csrfSecret?: string;
  /** When the session was last renewed. One that has not changed is stored again only when the next renewal is due. */
  renewedAt?: number;
}

/** Undefined when the session could not be loaded. */
export function sessionData(request: Request): SessionState | undefined {
  return request.session as SessionState | undefined;
}

/** A session expires after this long without a request. */
const lifetimeMs = 12 * 60 * 60 * 1000;
const renewalIntervalMs = 15 * 60 * 1000;

type Done = (error?: unknown) => void;

/** Keeps express-session's sessions among Regraft's own records. */
class RecordStore extends Store {
  constructor(private readonly records: TtlStore) {
    super();
  }

  get(id: string, done: (error: unknown, data?: SessionData | null) => void): void {
    const blank = JSON.stringify({ cookie: { originalMaxAge: lifetimeMs } });
    this.records.get(id).then((record) => done(null, JSON.parse(record?.data ?? blank) as SessionData), done);
  }

  set(id: string, data: SessionData & SessionState, done?: Done): void {
    const userId = ownerOf(data);
    if (userId === undefined) return done?.();
    const stored = data.renewedAt !== undefined;
    // express-session saves a session again at the end of the request if saving it has changed it.
    if (isDueForRenewal(data)) data.renewedAt = Date.now();
    const record = {
      userId,
      data: JSON.stringify(data),
      expiresAt: new Date(Date.now() + lifetimeMs),
    };
    // Updating and not upserting keeps a slow request from bringing back a session that was just ended.
    void (stored ? this.records.update(id, record) : this.records.add(id, record)).then(() => done?.(), done);
  }

  /** Called for every request, so it writes only now and then. */
  override touch(id: string, data: SessionData & SessionState, done?: Done): void {
    if (isDueForRenewal(data)) this.set(id, data, () => done?.());
    else done?.();
  }

  destroy(id: string, done?: Done): void {
    void this.records.take(id).then(() => done?.(), done);
  }
}

export function createSessionLoader({ store, signer }: Site): (request: Request, response: Response) => Promise<void> {
  const middleware = session({
    // Browsers share cookies between ports, and two Regrafts on one host must not sign each other's users out.
    name: `regraft.${signer.digest("cookie").slice(0, 8)}`,
    secret: store.signingKey,
    store: new RecordStore(store.sessions),
    resave: false,
    saveUninitialized: false,
    rolling: true,
    cookie: (request: Request) => ({ ...cookieOptionsFor(request), maxAge: lifetimeMs }),
  });
  return async (request, response) => {
    await runMiddleware(middleware, request, response);
    const data = sessionData(request);
    if (!data || ownerOf(data)) return;
    // An anonymous session is not stored, so its CSRF secret is derived from its id.
    data.csrfSecret ??= signer.digest("csrf", request.sessionID);
    Object.assign(request.session.cookie, cookieOptionsFor(request), { maxAge: lifetimeMs });
  };
}

/** Limits a cookie to the mount path, because the rest of a host application does not need it. */
export function cookieOptionsFor({ baseUrl, secure }: Request): {
  path: string;
  httpOnly: true;
  sameSite: "lax";
  secure: boolean;
} {
  return { path: /^[\w/~%@.-]+$/.test(baseUrl) ? baseUrl : "/", httpOnly: true, sameSite: "lax", secure };
}

function isDueForRenewal({ renewedAt = 0 }: SessionState): boolean {
  return Date.now() - renewedAt >= renewalIntervalMs;
}

function ownerOf({ userId, pendingUserId, hostUserId }: SessionState): string | undefined {
  return userId ?? pendingUserId ?? hostUserId;
}

/**
 * Saves the session now. A browser follows a redirect as soon as it has the headers, before express-session would save.
 */
export function saveSession({ session }: Request): Promise<void> {
  return promisify(session.save.bind(session))();
}

/** Starts a session with a new id, to prevent session fixation. */
export async function startSession(request: Request, state: SessionState): Promise<void> {
  await promisify(request.session.regenerate.bind(request.session))();
  Object.assign(request.session, state);
  // Creates csurf's secret now, or two tabs opened at once would each create their own.
  request.csrfToken();
  await saveSession(request);
}

export function endSession({ session }: Request): Promise<void> {
  return promisify(session.destroy.bind(session))();
}
