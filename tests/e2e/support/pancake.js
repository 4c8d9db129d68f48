import assert from 'node:assert/strict';

import { request } from './http.js';
import { range, until } from './wait.js';

/** The nth sample record, from source `src-0`. Each `minute` is a later version of it. */
export function lead(n, { minute = 0, ...fields } = {}) {
  return {
    id: `record-${n}`,
    name: `Sample lead ${n}`,
    phone_number: `090${String(n).padStart(7, '0')}`,
    source: ['src-0'],
    modified_on: new Date(Date.UTC(2026, 0, 5, 3, minute)).toISOString().slice(0, 19),
    ...fields,
  };
}

/** A Pancake connection whose source `src-N` routes to `branches[N]`, which is `{id, telesales}`. */
export class Pancake {
  branches = [];

  constructor(api, { id, webhookPath }) {
    Object.assign(this, { api, id, path: webhookPath });
  }

  static async connect(api, { branches = 1, telesales = 3, config, ...fields } = {}) {
    const connection = await api.post('/integrations', {
      integration: 'pancake',
      webhookEnabled: true,
      config: { workspaceId: '1', vipTagNames: ['VIP'], ...config },
      ...fields,
    });
    const pancake = new Pancake(api, connection);
    for (const n of range(branches)) await pancake.#addBranch(n, telesales);
    return pancake;
  }

  async #addBranch(n, size) {
    const members = await Promise.all(range(size).map(() => this.api.user()));
    const telesales = members.map((member) => member.userId);
    const { id } = await this.api.post('/branches', { name: `Branch ${n} of ${this.id}`, telesales });
    await this.api.put(`/integrations/${this.id}/sources/src-${n}`, { branchId: id, isActive: true });
    this.branches.push({ id, telesales, members });
  }

  /** Sends a webhook and returns the reply. */
  send(body, headers) {
    return request('POST', this.api.url + this.path, { body, headers });
  }

  /** Sends a webhook while no other is under way, and returns the event that it became. */
  async event(body, headers) {
    const newest = async () => (await this.api.get('/events', { connectionId: this.id, limit: 1 }))[0];
    const before = await newest();
    assert.equal((await this.send(body, headers)).status, 200);
    return until('the event', async () => {
      const event = await newest();
      return event?.id !== before?.id && event;
    });
  }
}
