import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** The network between one role and one private server, and the ways in which it fails. */
export class Relay {
  /** How many connections have gone silent. */
  silenced = 0;
  #links = new Set();
  #refusing = false;
  #limits = { sent: Infinity, received: Infinity };

  /** Its `url` stands in for the server's. */
  static async open(server) {
    const relay = new Relay();
    const listener = createServer((client) => relay.#accept(client, server.port));
    await once(listener.listen(0, '127.0.0.1'), 'listening');
    relay.url = server.url.replace(`:${server.port}`, `:${listener.address().port}`);
    listener.unref();
    return relay;
  }

  #accept(client, port) {
    if (this.#refusing) {
      client.destroy();
      return;
    }
    const server = connect(port, '127.0.0.1');
    const link = { client, server, sent: 0, received: 0, silent: false };
    this.#links.add(link);
    this.#carry(link, client, server, 'sent');
    this.#carry(link, server, client, 'received');
  }

  #carry(link, from, to, direction) {
    from.setNoDelay().unref().on('error', () => {});
    from.on('close', () => {
      if (link.silent) return;
      to.end();
      this.#links.delete(link);
    });
    from.on('data', (chunk) => {
      link[direction] += chunk.length;
      if (link[direction] > this.#limits[direction]) this.#silence(link);
      if (!link.silent) to.write(chunk);
    });
  }

  #silence(link) {
    if (!link.silent) this.silenced++;
    link.silent = true;
    link.client.pause();
    link.server.pause();
  }

  /** The open connections carry nothing more, not even a close. New ones work. */
  silence() {
    for (const link of this.#links) this.#silence(link);
  }

  /** A connection goes silent once its client has `sent` or `received` that many bytes. */
  silenceAfter(limits) {
    Object.assign(this.#limits, limits);
  }

  /** Closes every connection, and refuses new ones until mend(). */
  cut() {
    this.#refusing = true;
    for (const { client, server } of this.#links) {
      client.destroy();
      server.destroy();
    }
    this.#links.clear();
  }

  mend() {
    this.#refusing = false;
    this.silenceAfter({ sent: Infinity, received: Infinity });
  }
}
