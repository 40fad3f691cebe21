// Tests for parsing connection URLs. tls.test.ts checks the same options against real servers.
import { afterEach, expect, test, vi } from "vitest";
import { buildPoolConfig } from "../../../src/database/connections/mysql-adapter.js";
import { tlsNotes } from "../../../src/database/connections/server-target.js";
import { parseTarget } from "../../../src/database/connections/target.js";

afterEach(() => vi.unstubAllEnvs());

test.each([
  ["postgresql://ann@/shop?host=/run/db", { user: "ann", database: "shop", hosts: [{ host: "/run/db", port: 5432 }] }],
  ["postgresql://%2Frun%2Fdb:5433/shop", { hosts: [{ host: "/run/db", port: 5433 }] }],
  [
    "postgres://a%40b:p%2F%25w:x@[::1]:1/my%20shop",
    { user: "a@b", password: "p/%w:x", name: "my shop", hosts: [{ host: "::1" }] },
  ],
  ["postgres://ann@corp:100%@db.test/shop", { user: "ann@corp", password: "100%", hosts: [{ host: "db.test" }] }],
  [
    "postgres://a.test:1,b.test/shop?target_session_attrs=read-write",
    { hosts: [{ port: 1 }, { port: 5432 }], wantsWritable: true },
  ],
  [
    "postgres://?host=db.test&port=1&user=ann&password=x&dbname=shop",
    { user: "ann", password: "x", name: "shop", hosts: [{ port: 1 }] },
  ],
  [
    "postgres://db.test/shop?hostaddr=127.0.0.1",
    { hosts: [{ host: "127.0.0.1" }], tls: { options: { host: "db.test" } } },
  ],
  [
    "postgres://db.test/shop?pgbouncer=true&connection_limit=1&connect_timeout=9",
    { poolSize: 1, connectTimeoutMs: 9000 },
  ],
  ["mysql://ann@localhost/shop?socket=(/run/db.sock)", { hosts: [{ host: "/run/db.sock" }] }],
  [
    "mariadb://ann@db.test/shop?connect_timeout=9",
    { hosts: [{ host: "db.test", port: 3306 }], connectTimeoutMs: 9000 },
  ],
  ["mysql://db.test/shop?connectTimeout=9&compress=true", { connectTimeoutMs: 9, driverOptions: { compress: "true" } }],
])("%s", (url, target) => expect(parseTarget(url)).toMatchObject(target));

test.each([
  ["", "prefer"],
  ["sslmode=disable", "disable"],
  ["ssl-mode=DISABLED", "disable"],
  ["useSSL=false", "disable"],
  ["sslmode=require", "require"],
  ["ssl-mode=REQUIRED", "require"],
  ["sslmode=require&ssl=true", "require"],
  ["useSSL=true&requireSSL=true&verifyServerCertificate=false", "require"],
  ['ssl={"rejectUnauthorized":false}', "require"],
  ["tls=skip-verify", "require"],
  ["sslmode=verify-ca", "verify-full"],
  ["sslMode=VERIFY_IDENTITY", "verify-full"],
  ["sslmode=require&sslaccept=strict", "verify-full"],
  ["sslmode=require&sslrootcert=system", "verify-full"],
  ["ssl=true", "verify-full"],
  ["ssl=true&useSSL=true", "verify-full"],
  ["ssl=true&requireSSL=false", "verify-full"],
  ["ssl=true&ssl-mode=PREFERRED", "verify-full"],
  ["ssl=true&sslaccept=accept_invalid_certs", "require"],
  ["tls=true", "verify-full"],
])("?%s means %s", (query, mode) => {
  for (const scheme of ["postgres", "mysql"]) {
    expect(parseTarget(`${scheme}://db.test/shop?${query}`).tls.mode).toBe(mode);
  }
});

test("psql's environment variables supply what the URL leaves out", () => {
  for (const [name, value] of Object.entries({
    PGSSLMODE: "verify-full",
    PGHOST: "db.test",
    PGPORT: "1",
    PGUSER: "ann",
  })) {
    vi.stubEnv(name, value);
  }
  expect(parseTarget("postgres:///shop")).toMatchObject({
    user: "ann",
    hosts: [{ host: "db.test", port: 1 }],
    tls: { mode: "verify-full" },
  });
  expect(parseTarget("postgres:///shop?sslmode=disable").tls.mode).toBe("disable");
});

test.each([
  ["sslmode=requier", "sslmode=requier cannot be used, because it must be one of"],
  ["ssl=yes", "ssl=yes"],
  ["ssl={oops", "not JSON"],
  ['ssl={"pinned":"hunter2"}', '"pinned"'],
  ["sslmode=verify-full&sslaccept=accept_invalid_certs", "sslmode=verify-full asks for more"],
  ["sslmode=require&sslmode=disable", "sslmode=require asks for more"],
  ["sslrootcert=none.pem", "sslrootcert=none.pem cannot be used, because there is no such file"],
  ["sslkey=package.json", "its certificate is not named"],
  ["gssencmode=require", "gssencmode"],
  ["require_auth=scram-sha-256", '"require_auth"'],
  ["ssl-fips-mode=ON", '"ssl-fips-mode"'],
  ["sslcrldir=certs", '"sslcrldir"'],
  ["trustServerCertificate=true", '"trustServerCertificate"'],
  ["connect_timeout=soon", "not a number"],
])("?%s is refused with a message that names the parameter", (query, message) => {
  for (const scheme of ["postgres", "mysql"]) {
    const parse = () => parseTarget(`${scheme}://ann:hunter2@db.test/shop?${query}`);
    expect(parse).toThrow(message);
    expect(parse).not.toThrow("hunter2");
  }
});

test("a MySQL server's public key is retrieved by default only over loopback or a socket", () => {
  const retrieves = (url: string) => {
    const target = parseTarget(url);
    return buildPoolConfig(target, { ...target.hosts[0], encrypted: false }).allowPublicKeyRetrieval;
  };
  const urls = [
    "127.0.0.1/a",
    "localhost/a",
    "db.test/a?socket=/s",
    "db.test/a",
    "127.0.0.1.db.test/a",
    "db.test/a?get-server-public-key=true",
  ];
  expect(urls.map((url) => retrieves(`mysql://${url}`))).toEqual([true, true, true, false, false, true]);
});

test.each([
  ["PGSSLMODE", "require", "sslaccept=accept_invalid_certs", { mode: "require" }],
  ["PGREQUIRESSL", "1", "", { mode: "require" }],
  ["PGSSLMINPROTOCOLVERSION", "TLSv1.3", "", { options: { minVersion: "TLSv1.3" } }],
])("%s=%s applies together with ?%s", (name, value, query, tls) => {
  vi.stubEnv(name, value);
  expect(parseTarget(`postgres://db.test/shop?${query}`).tls).toMatchObject(tls);
});

test.each(["PGSSLCRLDIR", "PGREQUIREPEER"])("%s is refused and not ignored", (name) => {
  vi.stubEnv(name, "x");
  expect(() => parseTarget("postgres://db.test/shop")).toThrow(name.slice(2).toLowerCase());
});

test("an unverified certificate of a remote server causes a warning", () => {
  const urls = ["db.test/a?sslmode=require", "db.test/a?sslmode=verify-full", "localhost/a?sslmode=require"];
  expect(urls.map((url) => tlsNotes(parseTarget(`postgres://${url}`)).length)).toEqual([1, 0, 0]);
});
