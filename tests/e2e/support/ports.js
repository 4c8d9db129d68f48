import { randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { createServer } from 'node:net';

/** The listening server, or null if the address is taken. */
function listen(port) {
  return new Promise((resolve) => {
    const server = createServer().unref();
    server.once('error', () => resolve(null));
    server.listen(port, '127.0.0.1', () => resolve(server));
  });
}

async function isFree(port) {
  const probe = await listen(port);
  if (probe) await new Promise((done) => probe.close(done));
  return probe !== null;
}

/** Keeps other test processes off the port until this one ends, by holding its UDP twin. */
function reserve(port) {
  return new Promise((resolve) => {
    const socket = createSocket('udp4');
    socket.once('error', () => socket.close(() => resolve(false)));
    socket.bind(port, '127.0.0.1', () => resolve(Boolean(socket.unref())));
  });
}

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
