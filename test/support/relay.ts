import { once } from "node:events";
import { type Socket, connect, createServer } from "node:net";

/** Stands between Regraft and a test's own database, so that a test can break their connections. */
export async function relayTo(address: string) {
  const target = new URL(address);
  const sockets = new Set<Socket>();
  const state = { down: false, dropAfterCommit: false };
  const server = createServer((near) => {
    if (state.down) return near.destroy();
    const far = connect(Number(target.port || (target.protocol.startsWith("postgres") ? 5432 : 3306)), target.hostname);
    let doomed = false;
    for (const socket of [near, far]) {
      sockets.add(socket.setNoDelay(true));
      socket
        .on("error", () => {})
        .on("close", () => {
          sockets.delete(socket);
          near.destroy();
          far.destroy();
        });
    }
    near.on("data", (data) => {
      // Not the COMMITTED of an isolation level.
      if (state.dropAfterCommit && /COMMIT(?!TED)/.test(data.toString("latin1"))) {
        [doomed, state.dropAfterCommit] = [true, false];
      }
      far.write(data);
    });
    far.on("data", (data) => (doomed ? near.destroy() : near.write(data)));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = new URL(address);
  url.host = `127.0.0.1:${server.address().port}`;
  // The relay must be able to read a COMMIT.
  url.search = "sslmode=disable";
  const cut = () => sockets.forEach((socket) => socket.destroy());
  return {
    address: url.href,
    state,
    cut,
    close() {
      server.close();
      cut();
    },
  };
}
