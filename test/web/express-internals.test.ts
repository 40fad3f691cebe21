// Each test fails when a release of Express, express-session or csurf changes something private that Regraft relies on.
import csurf from "csurf";
import express5 from "express";
import session from "express-session";
import express4 from "express4";
import { once } from "node:events";
import { describe, expect, onTestFinished, test } from "vitest";
import { forwarded, isolateRequest } from "../../src/web/http/express-internals.js";

async function getJson(app, headers = {}) {
  const server = app.listen(0, "127.0.0.1");
  onTestFinished(() => void server.close());
  await once(server, "listening");
  return (await fetch(`http://127.0.0.1:${server.address().port}/admin/x`, { headers })).json();
}

describe.each([
  ["Express 5", express5],
  ["Express 4", express4],
])("in %s", (_name, express) => {
  test.each([
    ["loopback", "/outer"],
    ["10.0.0.0/8", null],
    [false, null],
  ])("a proxy's header under trust proxy %j is read as %j", async (setting, expected) => {
    const app = express().set("trust proxy", setting);
    app.use((request, response) => response.json(forwarded(request, "x-forwarded-prefix") ?? null));
    expect(await getJson(app, { "x-forwarded-prefix": "/outer" })).toBe(expected);
  });

  test("session and CSRF middleware on an isolated request leave the host's request unchanged", async () => {
    const createSession = (name) => session({ name, secret: name, resave: false, saveUninitialized: true });
    const app = express().use(createSession("host"), csurf());
    app.use("/admin", (request, response) => {
      const before = Object.getOwnPropertyDescriptors(request);
      const isolated = isolateRequest(request);
      createSession("own")(isolated, response, () =>
        csurf()(isolated, response, () => {
          response.json({
            ownSession: isolated.sessionID !== request.sessionID && isolated.session !== request.session,
            ownToken: isolated.csrfToken !== request.csrfToken,
            changed: Object.keys(before).filter(
              (name) => "value" in before[name] && before[name].value !== request[name],
            ),
            // A property that the middleware adds and `isolateRequest` does not clear could be inherited from the host.
            unknown: Object.keys(isolated),
          });
        }),
      );
    });
    expect(await getJson(app)).toEqual({
      ownSession: true,
      ownToken: true,
      changed: [],
      unknown: [],
    });
  });
});
