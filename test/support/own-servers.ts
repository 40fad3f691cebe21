// Private database servers, for settings that the shared server cannot have: TLS, a pooler, the system time zone.
// Each runs the same binaries as the shared server, and listens on a free loopback port.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir, userInfo } from "node:os";
import { delimiter, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { type Provider, openDriver, serverUrls } from "./drivers.js";

const run = promisify(execFile);

/** PostgreSQL and PgBouncer refuse to run as root. */
const unprivileged = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : {};

const findOnPath = (name: string) =>
  [...process.env.PATH.split(delimiter), "/usr/sbin"]
    .map((folder) => join(folder, name))
    .find((path) => existsSync(path));

async function querySharedServer(provider: Provider, sql: string): Promise<string[]> {
  if (!serverUrls[provider]) return [];
  const driver = await openDriver(provider, serverUrls[provider]);
  return Object.values((await driver.select(sql).finally(() => driver.close()))[0]).map(String);
}

const [postgresFolder = ""] = await querySharedServer(
  "postgresql",
  "SELECT setting FROM pg_config WHERE name = 'BINDIR'",
);
const [mysqlFolder = "", mysqlVersion = ""] = await querySharedServer("mysql", "SELECT @@basedir, VERSION()");
const mysqld = ["sbin/mariadbd", "bin/mariadbd", "sbin/mysqld", "bin/mysqld"]
  .map((path) => join(mysqlFolder, path))
  .find((path) => mysqlFolder && existsSync(path));

export const isMariaDb = mysqlVersion.includes("MariaDB");
export const canStart = {
  postgresql: !!findOnPath("openssl") && !!postgresFolder && existsSync(join(postgresFolder, "initdb")),
  mysql: !!findOnPath("openssl") && !!mysqld,
  pgbouncer: !!findOnPath("pgbouncer") && !!serverUrls.postgresql,
};

export async function findFreePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

function createFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "regraft-server-"));
  chmodSync(folder, 0o777);
  return folder;
}

/** ca.pem signs server.pem, which names only localhost, and client.pem, for the user "holder". stranger.pem signs nothing. */
async function writeCertificates(folder: string): Promise<void> {
  const openssl = (command: string) => run("openssl", command.split(" "), { cwd: folder });
  const create = (name: string, subject: string, more = "") =>
    openssl(
      `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=${subject} -keyout ${name}.key -out ${name}.pem${more}`,
    );
  const signed = " -CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE";
  await create("ca", "authority");
  await create("stranger", "stranger");
  await create("server", "server", `${signed} -addext subjectAltName=DNS:localhost`);
  await create("client", "holder", signed);
  await openssl("pkcs12 -export -in client.pem -inkey client.key -out client.p12 -passout pass:secret");
  for (const name of readdirSync(folder)) {
    if (unprivileged.uid) chownSync(join(folder, name), unprivileged.uid, unprivileged.gid);
  }
}

async function spawnUntilReady(command: string[], options: object, provider: Provider, url: string, folder: string) {
  const child = spawn(command[0], command.slice(1), { cwd: folder, stdio: ["ignore", "ignore", "pipe"], ...options });
  const closed = once(child, "close");
  let log = "";
  child.stderr.on("data", (chunk) => (log += chunk));
  while (child.exitCode === null) {
    const driver = await openDriver(provider, url).catch(() => sleep(100));
    if (!driver) continue;
    await driver.close();
    const kill = () => child.kill(provider === "mysql" ? "SIGKILL" : "SIGQUIT") && closed;
    const server = {
      url,
      folder,
      port: Number(new URL(url).port),
      async stop() {
        await kill();
        rmSync(folder, { recursive: true, force: true });
      },
      /** Ends the server abruptly, and starts it again after `meanwhile`. */
      async restart(meanwhile: () => Promise<unknown>) {
        await kill();
        await meanwhile();
        Object.assign(server, await spawnUntilReady(command, options, provider, url, folder));
      },
    };
    return server;
  }
  throw new Error(`${command[0]} did not start:\n${log}`);
}

/** Starts PostgreSQL with TLS on. `rules` come first in pg_hba.conf, and all other local connections are trusted. */
export async function startPostgresql(rules = "") {
  const [folder, port] = [createFolder(), await findFreePort()];
  await writeCertificates(folder);
  const options = { cwd: folder, ...unprivileged };
  await run(
    join(postgresFolder, "initdb"),
    "-D data -U regraft -A trust -E UTF8 --locale=C --no-sync".split(" "),
    options,
  );
  writeFileSync(join(folder, "data/pg_hba.conf"), `${rules}\nlocal all all trust\nhost all all 127.0.0.1/32 trust\n`);
  const settings = [
    "fsync=off",
    "ssl=on",
    "ssl_cert_file=../server.pem",
    "ssl_key_file=../server.key",
    "ssl_ca_file=../ca.pem",
  ];
  const command = [join(postgresFolder, "postgres"), "-D", "data", "-h", "127.0.0.1", "-p", port, "-k", folder];
  const url = `postgres://regraft@127.0.0.1:${port}/postgres`;
  return spawnUntilReady([...command, ...settings.flatMap((each) => ["-c", each])], options, "postgresql", url, folder);
}

export async function startMysql({ tls = false, flags = [], env = {} }) {
  const [folder, port] = [createFolder(), await findFreePort()];
  const common = [
    "--no-defaults",
    `--user=${userInfo().username}`,
    `--datadir=${folder}/data`,
    // A server that starts deletes the temporary tables in its temporary folder, those of other servers included.
    `--tmpdir=${folder}`,
    "--innodb-flush-log-at-trx-commit=0",
  ];
  if (isMariaDb) {
    await run(join(mysqlFolder, "bin/mariadb-install-db"), [
      ...common,
      "--auth-root-authentication-method=normal",
      "--skip-test-db",
    ]);
  } else await run(mysqld, [...common, "--initialize-insecure"]);
  if (tls) await writeCertificates(folder);
  const certificates = [
    `--ssl-ca=${folder}/ca.pem`,
    `--ssl-cert=${folder}/server.pem`,
    `--ssl-key=${folder}/server.key`,
  ];
  const command = [
    ...[
      mysqld,
      ...common,
      `--socket=${folder}/socket`,
      "--bind-address=127.0.0.1",
      `--port=${port}`,
      "--character-set-server=utf8mb4",
    ],
    ...(isMariaDb ? [] : ["--mysqlx=OFF", "--skip-log-bin"]),
    ...(tls ? certificates : [isMariaDb ? "--skip-ssl" : "--tls-version="]),
    ...flags,
  ];
  return spawnUntilReady(
    command,
    { env: { ...process.env, ...env } },
    "mysql",
    `mysql://root@127.0.0.1:${port}/mysql`,
    folder,
  );
}

/**
 * Starts PgBouncer in transaction mode with one server connection, so that leaked session settings reach the next
 * client.
 */
export async function startPgBouncer(address: string, settings = "") {
  const [folder, port, server] = [createFolder(), await findFreePort(), new URL(address)];
  const password = server.password && `password=${server.password}`;
  writeFileSync(
    join(folder, "pgbouncer.ini"),
    `[databases]\n* = host=${server.hostname} port=${server.port || 5432} user=${server.username} ${password}\n` +
      `[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = ${port}\nunix_socket_dir =\nauth_type = any\n` +
      `pool_mode = transaction\ndefault_pool_size = 1\n${settings}\n`,
  );
  const url = Object.assign(new URL(address), { hostname: "127.0.0.1", port }).href;
  return spawnUntilReady([findOnPath("pgbouncer"), "pgbouncer.ini"], unprivileged, "postgresql", url, folder);
}
