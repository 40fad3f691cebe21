// A real OpenID Connect provider on loopback, which takes whoever types the name of one of its accounts.
import { generateKeyPairSync } from "node:crypto";
import express from "express";
import Provider from "oidc-provider";
import { listenOn } from "./listen.js";
import { type Page, Visitor } from "./visitor.js";

export const client = { clientId: "regraft", clientSecret: "a secret + of the client's", scope: "email groups" };

const key = generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey.export({ format: "jwk" });

/** `accounts` holds each subject's claims. Call `register` with Regraft's callback addresses once they are known. */
export async function startProvider(accounts, hostname = "127.0.0.1") {
  let provider;
  const app = express()
    .get("/interaction/:id", (_request, response) => {
      response.send(
        `<main><form method="post"><input name="login" aria-label="Account"><button>Go</button></form></main>`,
      );
    })
    .post("/interaction/:id", express.urlencoded({ extended: false }), async (request, response) => {
      const accountId = request.body.login;
      if (!accounts[accountId]) return provider.interactionFinished(request, response, { error: "access_denied" });
      const { params } = await provider.interactionDetails(request, response);
      const grant = new provider.Grant({ accountId, clientId: params.client_id });
      grant.addOIDCScope(params.scope);
      await provider.interactionFinished(request, response, {
        login: { accountId },
        consent: { grantId: await grant.save() },
      });
    })
    .use((request, response) => provider.callback()(request, response));
  const { origin, stop } = await listenOn(app);
  const issuer = origin.replace("127.0.0.1", hostname);

  function register(redirect_uris: string[], authMethod = "client_secret_basic") {
    const client_secret = authMethod === "none" ? undefined : client.clientSecret;
    // It warns that it keeps its records in memory.
    const { warn } = console;
    console.warn = () => {};
    provider = new Provider(issuer, {
      clients: [{ client_id: client.clientId, client_secret, redirect_uris, token_endpoint_auth_method: authMethod }],
      clientAuthMethods: [authMethod],
      claims: { email: ["email"], groups: ["groups", "area"] },
      findAccount: (_context, sub) => ({ accountId: sub, claims: () => ({ ...accounts[sub], sub }) }),
      pkce: { required: () => true },
      features: { devInteractions: { enabled: false } },
      cookies: { keys: ["test"] },
      jwks: { keys: [key] },
      ttl: Object.fromEntries(["AccessToken", "Grant", "IdToken", "Interaction", "Session"].map((name) => [name, 600])),
    });
    console.warn = warn;
  }

  /** Presses the button on Regraft's sign-in page, and returns the address that the provider sends `login` back to. */
  async function authorize(signInPage: Page, login: string): Promise<string> {
    const there = new Visitor(issuer);
    const follow = ({ location }: Page) => there.get(location.replace(issuer, ""));
    const asked = await follow(await signInPage.visitor.get(signInPage.$("main a.button").attr("href")));
    const { location } = await follow(await there.post(asked.location, [["login", login]]));
    return location.replace(signInPage.visitor.origin, "");
  }

  return { issuer, register, authorize, stop };
}
