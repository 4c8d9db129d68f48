import assert from 'node:assert/strict';

import { Pancake, lead } from './pancake.js';
import { range, sleep, until } from './wait.js';

const PATIENCE = { seconds: 90, everyMs: 100 };

/** A steady stream of distinct leads, one in five too large to sit in the stream itself. */
export class WebhookLoad {
  /** The record ids of those answered 200, and the statuses of the others. */
  accepted = [];
  refused = [];
  #sent = 0;
  #senders = [];
  #running = false;

  /** Makes a tenant and a connection, and starts sending. Stops when the test `t` ends. */
  static async start(t, fleet) {
    const load = new WebhookLoad();
    load.fleet = fleet;
    load.api = await fleet.tenant();
    load.pancake = await Pancake.connect(load.api, { telesales: 2 });
    t.signal.addEventListener('abort', () => load.pause());
    load.resume();
    await load.flow();
    return load;
  }

  resume() {
    this.#running = true;
    this.#senders = range(6).map(() => this.#send());
  }

  async pause() {
    this.#running = false;
    await Promise.all(this.#senders);
  }

  async #send() {
    while (this.#running) {
      const n = this.#sent++;
      const record = lead(n, n % 5 === 0 ? { remarks: 'x'.repeat(20_000) } : {});
      const { status } = await this.pancake.send(record);
      if (status === 200) this.accepted.push(record.id);
      else this.refused.push(status);
      await sleep(30);
    }
  }

  /** Waits until `count` more have been accepted. */
  async more(count = 30) {
    const goal = this.accepted.length + count;
    await until(`${count} more webhooks to be accepted`, () => this.accepted.length >= goal, PATIENCE);
  }

  /** Waits until a webhook that is yet to be accepted has been processed. */
  async flow() {
    await this.more();
    const row = `hookfleet.events WHERE connection_id = '${this.pancake.id}'
      AND record_id = '${this.accepted.at(-1)}'`;
    await until('a new webhook to be processed', () => this.fleet.count(row), PATIENCE);
  }

  /** Stops, and requires that each 200 became one event and one ticket. */
  async audit({ mayRefuse = false } = {}) {
    await this.pause();
    if (!mayRefuse) assert.deepEqual(this.refused, [], 'answers other than 200');

    const ours = `connection_id = '${this.pancake.id}'`;
    let events;
    const missing = async () => {
      events = await this.fleet.rows(`SELECT record_id, status, ticket_id, error_message
        FROM hookfleet.events WHERE ${ours}`);
      const seen = new Set(events.map((event) => event.record_id));
      return this.accepted.filter((id) => !seen.has(id));
    };
    const failed = () => events.filter((event) => event.status !== 'processed');
    await until('every accepted webhook', async () => !(await missing()).length || failed().length, PATIENCE);
    await until('the outbox to empty', async () => !(await this.fleet.count('hookfleet.outbox')), PATIENCE);
    await until('the queue to empty', async () => {
      const queue = (await this.fleet.operator.call('GET', '/queues/events')).json?.data;
      return queue && queue.ready + queue.running + queue.waiting + queue.delayed + queue.dead === 0;
    }, PATIENCE);

    const lost = await missing();
    assert.deepEqual(failed(), []);
    assert.deepEqual(lost, []);
    const distinct = (column) => new Set(events.map((event) => event[column]).filter(Boolean)).size;
    const tickets = await this.fleet.count(`hookfleet.tickets WHERE tenant_id =
      (SELECT id FROM hookfleet.tenants WHERE slug = '${this.api.slug}')`);
    assert.deepEqual(
      { records: distinct('record_id'), linked: distinct('ticket_id'), tickets },
      { records: events.length, linked: events.length, tickets: events.length },
    );
  }
}
