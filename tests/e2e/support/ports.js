import { randomInt } from 'node:crypto';
import { createServer } from 'node:net';

/** The listening server, or null if the address is taken. */
function listen(...address) {
  return new Promise((resolve) => {
    const server = createServer().unref();
    server.once('error', () => resolve(null));
    server.listen(...address, () => resolve(server));
  });
}

async function isFree(port) {
  const probe = await listen(port, '127.0.0.1');
  if (probe) await new Promise((done) => probe.close(done));
  return probe !== null;
}

/** Keeps other test processes off the port until this one ends, by holding an abstract socket's name. */
const reserve = (port) => listen(`\0hookfleet-test-port-${port}`);

/**
 * A free loopback port. It lies below the range that the kernel gives to clients, so that none
 * takes it while its server is down; so does the port 10,000 higher, a Redis Cluster's bus.
 */
export async function freePort() {
  for (;;) {
    const port = randomInt(12000, 22000);
    if ((await reserve(port)) && (await isFree(port))) return port;
  }
}
