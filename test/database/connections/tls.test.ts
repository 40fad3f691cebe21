import { once } from "node:events";
import { createServer } from "node:net";
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { withRawConnection } from "../../../src/database/connections/connect.js";
import { parseTarget } from "../../../src/database/connections/target.js";
import { openDriver } from "../../support/drivers.js";
import { canStart, findFreePort, isMariaDb, startMysql, startPostgresql } from "../../support/own-servers.js";
import { createTables, edit, open } from "../../support/tables.js";

afterEach(() => vi.unstubAllEnvs());

/** Connects, and returns "tls" or "plain" as the server reports it, or the error message if the connection fails. */
async function tryConnection(url: string): Promise<string> {
  const sql = url.startsWith("postgres")
    ? "SELECT coalesce(cipher, '') AS \"Value\" FROM pg_stat_ssl WHERE pid = pg_backend_pid()"
    : "SHOW SESSION STATUS LIKE 'Ssl_cipher'";
  try {
    const [{ Value }] = await withRawConnection(parseTarget(url), (query) => query(sql));
    return Value ? "tls" : "plain";
  } catch (error) {
    return error.message;
  }
}

/** In an address, PORT and DIR stand for the server's port and its folder. */
function expectOutcomes(
  scheme: string,
  server: () => { port: number; folder: string },
  cases: [string, string | RegExp][],
) {
  test.each(cases)("%s: %s", async (address, expected) => {
    const { port, folder } = server();
    const outcome = await tryConnection(`${scheme}://${address.replaceAll("PORT", port).replaceAll("DIR", folder)}`);
    expect(outcome).toEqual(typeof expected === "string" ? expected : expect.stringMatching(expected));
  });
}

const untrusted = /certificate.*add \?sslrootcert=FILE/i;
const hostnameMismatch = /Connect by the name that the certificate holds/;

describe.runIf(canStart.postgresql)("a PostgreSQL server that offers TLS", () => {
  let server;
  beforeAll(async () => {
    const rules = [
      "hostssl all holder all cert",
      "hostssl all plain all reject",
      "host all scram all scram-sha-256",
      "host all clear all password",
    ];
    server = await startPostgresql(rules.join("\n"));
    const admin = await openDriver("postgresql", server.url);
    await admin.script(
      ["holder", "plain", "scram", "clear"].map((name) => `CREATE ROLE ${name} LOGIN PASSWORD 'x'`).join(";"),
    );
    await admin.close();
  });
  afterAll(() => server?.stop());

  const [at, byAddress] = ["localhost:PORT/postgres", "regraft@127.0.0.1:PORT/postgres"];
  expectOutcomes("postgresql", () => server, [
    [`regraft@${at}`, "tls"],
    [`plain@${at}`, "plain"],
    [`plain@${at}?sslmode=require`, /rejects connection/],
    [`regraft@${at}?sslmode=disable`, "plain"],
    [`regraft@${at}?sslmode=require`, "tls"],
    [`regraft@${at}?sslaccept=accept_invalid_certs`, "tls"],
    [`regraft@${at}?sslaccept=strict`, untrusted],
    [`regraft@${at}?sslaccept=strict&sslcert=DIR/ca.pem`, "tls"],
    [`regraft@${at}?sslcert=DIR/ca.pem`, "tls"],
    [`regraft@${at}?sslcert=DIR/stranger.pem`, untrusted],
    [`regraft@${at}?sslmode=require&sslrootcert=DIR/stranger.pem`, untrusted],
    [`regraft@${at}?sslmode=verify-full&sslrootcert=DIR/ca.pem`, "tls"],
    [`regraft@${at}?sslrootcert=system`, untrusted],
    [`${byAddress}?sslmode=verify-ca&sslrootcert=DIR/ca.pem`, "tls"],
    [`${byAddress}?sslmode=verify-full&sslrootcert=DIR/ca.pem`, hostnameMismatch],
    [`regraft@${at}?sslmode=verify-full&sslrootcert=DIR/ca.pem&hostaddr=127.0.0.1`, "tls"],
    [`holder@${at}?sslmode=require`, /sslcert=FILE&sslkey=FILE/],
    [`holder@${at}?sslcert=DIR/client.pem&sslkey=DIR/client.key`, "tls"],
    [`holder@${at}?sslidentity=DIR/client.p12&sslpassword=secret`, "tls"],
    [`scram:x@${at}?sslmode=require&channel_binding=require`, "tls"],
    [`scram:x@${at}?sslmode=disable&channel_binding=require`, /did not offer channel binding/],
    [`clear:x@${at}?channel_binding=require`, /did not offer channel binding/],
    [`regraft@${at}?channel_binding=require`, /did not offer channel binding/],
    [`scram:wrong@${at}`, /Check the user and the password/],
    ["regraft@/postgres?host=DIR&port=PORT", "plain"],
    [`regraft@${at}?target_session_attrs=read-only`, /not read-only/],
  ]);

  test("sslrootcert=system uses the system's certificate authorities", async () => {
    vi.stubEnv("SSL_CERT_FILE", `${server.folder}/ca.pem`);
    expect(await tryConnection(`postgres://regraft@localhost:${server.port}/postgres?sslrootcert=system`)).toBe("tls");
  });

  test("of several hosts, the first that answers is used", async () => {
    expect(
      await tryConnection(`postgres://regraft@127.0.0.1:${await findFreePort()},127.0.0.1:${server.port}/postgres`),
    ).toBe("tls");
  });

  test("a record is saved over TLS", async () => {
    const db = await createTables(
      "postgresql",
      "CREATE TABLE t (id int PRIMARY KEY, a text); INSERT INTO t VALUES (1)",
      { server: server.url },
    );
    await edit(await open(db, { database: `${db.address}?application_name=admin` }), "/t/1", { a: "x" });
    const ours =
      "SELECT DISTINCT ssl FROM pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE application_name = 'admin'";
    expect([await db.values("t", "a"), await db.query(ours)]).toEqual([[["x"]], [{ ssl: 1 }]]);
  });
});

/**
 * Adds accounts with the server's default authentication. FLUSH clears the cache that lets a login skip the RSA key.
 */
async function addAccount(server) {
  const admin = await openDriver("mysql", server.url);
  await admin.script(`DELETE FROM mysql.user WHERE user = ''; FLUSH PRIVILEGES;
    CREATE USER IF NOT EXISTS ann IDENTIFIED BY 'x'; CREATE USER IF NOT EXISTS holder IDENTIFIED BY 'x' REQUIRE X509;
    GRANT ALL ON *.* TO ann, holder; FLUSH PRIVILEGES`);
  await admin.close();
}

describe.runIf(canStart.mysql)("a MySQL server that offers TLS", () => {
  let server;
  beforeAll(async () => {
    server = await startMysql({ tls: true });
    await addAccount(server);
  });
  afterEach(() => addAccount(server));
  afterAll(() => server?.stop());

  const [at, byAddress] = ["ann:x@localhost:PORT/mysql", "ann:x@127.0.0.1:PORT/mysql"];
  expectOutcomes("mysql", () => server, [
    [at, "tls"],
    [`${at}?ssl-mode=DISABLED`, "plain"],
    [`${at}?ssl-mode=REQUIRED`, "tls"],
    [`${at}?sslmode=require`, "tls"],
    [`${at}?sslaccept=accept_invalid_certs`, "tls"],
    [`${at}?sslaccept=strict`, untrusted],
    [`${at}?ssl={"rejectUnauthorized":true}`, untrusted],
    [`${at}?ssl={"rejectUnauthorized":true}&ssl-ca=DIR/ca.pem`, "tls"],
    [`${at}?ssl-ca=DIR/ca.pem`, "tls"],
    [`${at}?ssl-ca=DIR/stranger.pem`, untrusted],
    [`${at}?sslcert=DIR/ca.pem&sslaccept=strict`, "tls"],
    [`${byAddress}?ssl-mode=VERIFY_CA&ssl-ca=DIR/ca.pem`, "tls"],
    [`${byAddress}?ssl-mode=VERIFY_IDENTITY&ssl-ca=DIR/ca.pem`, hostnameMismatch],
    ["holder:x@localhost:PORT/mysql", /Access denied/],
    ["holder:x@localhost:PORT/mysql?ssl-cert=DIR/client.pem&ssl-key=DIR/client.key", "tls"],
    ["ann:x@localhost/mysql?socket=DIR/socket", "tls"],
  ]);
});

describe.runIf(canStart.mysql)("a MySQL server without TLS", () => {
  let server;
  beforeAll(async () => {
    server = await startMysql({});
    await addAccount(server);
  });
  afterEach(() => addAccount(server));
  afterAll(() => server?.stop());

  const at = "ann:x@127.0.0.1:PORT/mysql";
  const refusals = ["ssl-mode=REQUIRED", 'ssl={"rejectUnauthorized":true}', "sslmode=require", "ssl-ca=package.json"];
  expectOutcomes("mysql", () => server, [
    [at, "plain"],
    ...refusals.map((query) => [`${at}?${query}`, /Turn TLS on at the server/]),
    ["ann:x@localhost/mysql?socket=DIR/socket", "plain"],
    // Turn off public key retrieval, which is the default for a remote host.
    [
      `${at}?allowPublicKeyRetrieval=false`,
      isMariaDb ? "plain" : /Add \?ssl-mode=REQUIRED, or \?server-public-key-path=FILE/,
    ],
    ...(isMariaDb
      ? []
      : [[`${at}?allowPublicKeyRetrieval=false&server-public-key-path=DIR/data/public_key.pem`, "plain"]]),
  ]);
});

test.each(["postgres", "mysql"])("connect_timeout ends the wait for a silent %s server", async (scheme) => {
  const sockets = [];
  const silent = createServer((socket) => sockets.push(socket.on("error", () => {}))).listen(0, "127.0.0.1");
  await once(silent, "listening");
  onTestFinished(() => void (sockets.forEach((socket) => socket.destroy()), silent.close()));
  expect(await tryConnection(`${scheme}://127.0.0.1:${silent.address().port}/shop?connect_timeout=1`)).toMatch(
    scheme === "mysql" ? /timeout.* after 1\d{3}ms|timeout.* after 99\dms/ : /timeout/,
  );
});

test("a MySQL server that hangs up during the TLS handshake causes an error, and no uncaught exception", async () => {
  const capabilities = Buffer.from([0xff, 0xff, 45, 2, 0, 0xff, 0x01, 21]);
  const body = Buffer.concat([
    Buffer.from("\n8.4.0\0\x01\0\0\0saltsalt\0"),
    capabilities,
    Buffer.alloc(10),
    Buffer.from("saltsaltsalt\0mysql_native_password\0"),
  ]);
  const rude = createServer((socket) => {
    socket.on("error", () => {}).write(Buffer.concat([Buffer.from([body.length, 0, 0, 0]), body]));
    socket.once("data", () => socket.end());
  }).listen(0, "127.0.0.1");
  await once(rude, "listening");
  const uncaught = vi.fn();
  process.on("uncaughtExceptionMonitor", uncaught);
  onTestFinished(() => void (process.off("uncaughtExceptionMonitor", uncaught), rude.close()));
  expect(await tryConnection(`mysql://127.0.0.1:${rude.address().port}/shop?ssl-mode=REQUIRED`)).toMatch(
    /closed|disconnected/,
  );
  await new Promise(setImmediate);
  expect(uncaught).not.toHaveBeenCalled();
});
