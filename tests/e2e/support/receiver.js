import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';

import { until } from './wait.js';

/**
 * An endpoint on loopback. `answer(request, response)` may be async, and returns a status or
 * `{status, headers, body}`; or nothing, if it sees to `response` itself or means never to answer.
 */
export class Receiver {
  /** Each is `{method, path, headers, bytes, text, port, at}`, where the port is the sender's. */
  requests = [];

  /** With an `identity` from Authority.issue(), it speaks https. */
  constructor(answer = () => 200, identity = null) {
    this.answer = answer;
    this.scheme = identity ? 'https' : 'http';
    this.server = identity
      ? https.createServer({ cert: readFileSync(identity.certificate), key: readFileSync(identity.key) })
      : http.createServer();
    this.server.on('request', (request, response) => this.#serve(request, response));
    this.server.keepAliveTimeout = 60_000;
  }

  /** One that closes when the test ends. */
  static forTest(t, answer, identity) {
    const receiver = new Receiver(answer, identity);
    t.after(() => receiver.close());
    return receiver.listen();
  }

  async listen() {
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    this.port = this.server.address().port;
    this.url = `${this.scheme}://127.0.0.1:${this.port}`;
    return this;
  }

  #serve(incoming, response) {
    const chunks = [];
    incoming.on('data', (chunk) => chunks.push(chunk));
    incoming.on('end', async () => {
      const { method, url: path, headers, socket } = incoming;
      const bytes = Buffer.concat(chunks);
      const request = { method, path, headers, bytes, text: bytes.toString(), port: socket.remotePort, at: Date.now() };
      this.requests.push(request);
      const reply = await this.answer(request, response);
      if (reply) response.writeHead(reply.status ?? reply, reply.headers).end(reply.body);
    });
  }

  /** The requests so far, once there are at least `count`. */
  received(count) {
    return until(`${count} requests`, () => this.requests.length >= count && [...this.requests]);
  }

  close() {
    this.server.close();
    this.server.closeAllConnections();
  }
}
