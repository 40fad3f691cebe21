import { once } from "node:events";
import { type Socket, connect, createServer } from "node:net";

/** Starts a TCP proxy between Regraft and a test's database, so that the test can break or delay their connections. */
export async function startRelay(address: string) {
  const target = new URL(address);
  const sockets = new Set<Socket>();
  const state = { down: false, silent: false, dropAfterCommit: false, delayMs: 0, holdUntil: undefined };
  // With `holdUntil`, nothing is passed on until all that was sent matches it.
  const held: [Socket, Buffer][] = [];
  const hold = (upstream: Socket, data: Buffer) => {
    held.push([upstream, data]);
    if (!state.holdUntil.test(held.map(([, each]) => each.toString("latin1")).join(""))) return;
    state.holdUntil = undefined;
    for (const [socket, each] of held.splice(0)) socket.write(each);
  };
  const server = createServer((client) => {
    if (state.down) return client.destroy();
    const upstream = connect(
      Number(target.port || (target.protocol.startsWith("postgres") ? 5432 : 3306)),
      target.hostname,
    );
    let dropOnReply = false;
    // A connection that has lost data stays silent, as it does behind a firewall that has forgotten it.
    let isLost = false;
    const passes = () => !(isLost ||= state.silent);
    for (const socket of [client, upstream]) {
      sockets.add(socket.setNoDelay(true));
      socket
        .on("error", () => {})
        .on("close", () => {
          sockets.delete(socket);
          client.destroy();
          upstream.destroy();
        });
    }
    client.on("data", (data) => {
      // Match COMMIT, but not the isolation level READ COMMITTED.
      if (state.dropAfterCommit && /COMMIT(?!TED)/.test(data.toString("latin1"))) {
        [dropOnReply, state.dropAfterCommit] = [true, false];
      }
      if (!passes()) return;
      if (state.holdUntil) hold(upstream, data);
      else if (state.delayMs > 0) setTimeout(() => upstream.write(data), state.delayMs);
      else upstream.write(data);
    });
    upstream.on("data", (data) => (dropOnReply ? client.destroy() : passes() && client.write(data)));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = new URL(address);
  url.host = `127.0.0.1:${server.address().port}`;
  // Disable TLS, so that the relay can recognize a COMMIT.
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
