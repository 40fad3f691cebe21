import { expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { useSite } from "../support/site.js";

const app = useSite("sqlite", shop);
const ask = (path: string, source?: string, accepted = "gzip, br") =>
  app.user.request(path, { headers: { "accept-encoding": accepted, ...(source && { "sec-fetch-site": source }) } });

test.each([
  ["/Order?q=R1", "same-origin", "gzip, br", "br"],
  ["/Order?q=R1", "none", "gzip", "gzip"],
  ["/Order?q=R1", "same-origin", "identity", null],
  ["/Order", undefined, "gzip", "gzip"],
  ["/Order?q=R1", undefined, "gzip", null],
  ["/Order", "cross-site", "gzip", null],
  ["/Order", "same-site", "gzip", null],
])("%s, asked for by %s with %s, is encoded as %s", async (path, source, accepted, encoding) => {
  const { headers, html } = await ask(path, source, accepted);
  expect([headers.get("content-encoding"), headers.get("vary"), html.includes(">R1<")]).toEqual([
    encoding,
    "Accept-Encoding",
    true,
  ]);
});

test("a page with a second factor's secret, or with an address that our own redirect may have made, is not compressed", async () => {
  for (const path of ["/-/second-factor", `/Order?q=guess&x=${"x".repeat(2400)}`]) {
    const { status, headers } = await ask(path, "same-origin");
    expect([status, headers.get("content-encoding")]).toEqual([200, null]);
  }
});

test("the CSRF token is another text on each page", async () => {
  expect((await app.user.open("/Tag/1/edit")).get("_csrf")).not.toBe((await app.user.open("/Tag/1/edit")).get("_csrf"));
});

test("a page's files are cached for good under their version, and under no other", async () => {
  const { $ } = await ask("/Order");
  const paths = $("link[href], script[src]")
    .toArray()
    .map(({ attribs }) => attribs.href ?? attribs.src);
  expect(paths.length).toBeGreaterThan(10);
  for (const path of paths) {
    const answers = await Promise.all(
      [path, path.replace(/v-\w+/, "v-0"), path.replace(/v-\w+\//, "")].map((each) => ask(each)),
    );
    expect(answers.map(({ headers, html }) => [headers.get("cache-control"), html])).toEqual(
      ["max-age=31536000, immutable", "max-age=0", "max-age=0"].map((lifetime) => [
        `public, ${lifetime}`,
        answers[0].html,
      ]),
    );
  }
});
