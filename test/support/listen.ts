import { once } from "node:events";

export async function listenOn(app) {
  const server = app.listen(0, "127.0.0.1");
  // Keep idle connections open, so that a slow test never posts on a connection that the server is closing.
  server.keepAliveTimeout = 600_000;
  await once(server, "listening");
  return { origin: `http://127.0.0.1:${server.address().port}`, stop: () => server.close().closeAllConnections() };
}
