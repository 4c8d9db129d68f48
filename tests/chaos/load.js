// The webhooks of a run, and the ledger of what became of each.
import { createHash } from 'node:crypto';
import { Agent } from 'node:http';

import { lead, request, sleep } from '../e2e/support/index.js';

/** Tells webhooks apart, even two with the same body. Its value is an index into the ledger. */
export const NUMBER_HEADER = 'x-chaos-number';

const MOST_IN_FLIGHT = 512;
const MOST_SENDS = 3;
const RECENT = 200; // updates and copies are of recent records, so that they race their originals

export class Load {
  /** For each request: `{status, digest, kind, phone}`, where status 0 means that no answer came. */
  ledger = [];
  #records = [];
  #recordCount = 0;
  #inFlight = 0;
  #agent = new Agent({ keepAlive: true });

  constructor(random, pancakes, urls) {
    Object.assign(this, { random, pancakes, urls });
  }

  #version(record, kind, fields) {
    const { n, owner, source } = record;
    const phone_number = lead(owner).phone_number;
    const body = lead(n, { minute: record.versions++, phone_number, source: [source], ...fields });
    record.latest = { kind, pancake: record.pancake, phone: owner, body: Buffer.from(JSON.stringify(body)) };
    return record.latest;
  }

  /** With a `twin`, the new record has that one's phone, and so its account. */
  #newRecord(kind, fields, twin) {
    const n = this.#recordCount++;
    const pancake = twin?.pancake ?? this.random.pick(this.pancakes);
    const source = `src-${this.random.between(0, pancake.branches.length)}`;
    const record = { n, owner: twin?.owner ?? n, pancake, source, versions: 0 };
    this.#records[n % RECENT] = record;
    return this.#version(record, kind, fields);
  }

  #next() {
    const { random } = this;
    if (this.#recordCount === 0) return this.#newRecord('new');
    const recent = random.pick(this.#records);
    const padded = (least, limit) => ({ padding: random.bytes(random.between(least, limit) >> 1).toString('hex') });
    const roll = random.fraction();
    if (roll < 0.0002) return this.#newRecord('large', padded(1 << 20, 4 << 20));
    if (roll < 0.005) return this.#newRecord('large', padded(16 << 10, 128 << 10));
    if (roll < 0.01) {
      const body = Buffer.concat([Buffer.from('{\0'), random.bytes(200)]);
      return { kind: 'malformed', pancake: recent.pancake, body };
    }
    if (roll < 0.05) return this.#newRecord('same phone', {}, recent);
    if (roll < 0.15) return { ...recent.latest, kind: 'duplicate' };
    if (roll < 0.35) return this.#version(recent, 'update', { name: `Sample lead ${recent.n}, renamed` });
    return this.#newRecord('new');
  }

  /** Like a real sender, it tries again after a failure, here at the next ingress. */
  async #deliver({ kind, pancake, phone, body }) {
    const digest = createHash('md5').update(body).digest('hex');
    this.#inFlight++;
    for (let sends = 0, status = 0, first = this.ledger.length; status !== 200 && sends < MOST_SENDS; sends++) {
      const entry = { kind, phone, digest };
      const headers = { [NUMBER_HEADER]: this.ledger.push(entry) - 1 };
      const url = this.urls[(first + sends) % this.urls.length] + pancake.path;
      ({ status } = await request('POST', url, { body, headers, agent: this.#agent }));
      entry.status = status;
    }
    this.#inFlight--;
  }

  /** Sends `rate` webhooks a second, catching up after a stall, until the time is over. */
  async run({ seconds, rate }) {
    const began = performance.now();
    const elapsed = () => (performance.now() - began) / 1000;
    for (let sent = 0; elapsed() < seconds; await sleep(5))
      for (; sent < elapsed() * rate && this.#inFlight < MOST_IN_FLIGHT; sent++) this.#deliver(this.#next());
    while (this.#inFlight > 0) await sleep(25);
    this.#agent.destroy();
  }
}
