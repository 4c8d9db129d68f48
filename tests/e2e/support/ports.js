import { randomInt } from 'node:crypto';
import { createServer } from 'node:net';

const given = new Set();

function isFree(port) {
  return new Promise((resolve) => {
    const probe = createServer();
    probe.once('error', () => resolve(false));
    probe.listen(port, '127.0.0.1', () => probe.close(() => resolve(true)));
  });
}

/**
 * A free loopback port. It lies below the range that the kernel gives to clients, so that none
 * takes it while its server is down; so does the port 10,000 higher, a Redis Cluster's bus.
 */
export async function freePort() {
  for (;;) {
    const port = randomInt(12000, 22000);
    if (given.has(port)) continue;
    given.add(port);
    if (await isFree(port)) return port;
  }
}
