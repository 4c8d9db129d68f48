import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';

import { request } from './http.js';
import { until } from './wait.js';

const UNFINISHED = ['ingested', 'received', 'processing'];

/**
 * The API, as one key in one tenant sees it. Paths leave out `/api`. `call` returns the reply,
 * whatever it is; `get`, `post` and the rest require success and return its `data`.
 */
export class Client {
  constructor({ url, key, slug, userId }) {
    Object.assign(this, { url, key, slug, userId });
  }

  call(method, path, body, headers) {
    const identity = {
      ...(this.key && { authorization: `Bearer ${this.key}` }),
      ...(this.slug && { 'x-tenant-id': this.slug }),
    };
    return request(method, `${this.url}/api${path}`, { body, headers: { ...identity, ...headers } });
  }

  async #succeed(method, path, body) {
    const { status, text, json } = await this.call(method, path, body);
    assert.ok(status >= 200 && status < 300, `${method} ${path}: ${status} ${text}`);
    return json;
  }

  async get(path, query) {
    return (await this.#succeed('GET', query ? `${path}?${new URLSearchParams(query)}` : path)).data;
  }

  async post(path, body = {}) {
    return (await this.#succeed('POST', path, body)).data;
  }

  async put(path, body) {
    return (await this.#succeed('PUT', path, body)).data;
  }

  async patch(path, body) {
    return (await this.#succeed('PATCH', path, body)).data;
  }

  async delete(path) {
    return (await this.#succeed('DELETE', path)).data;
  }

  /** Every page of a list. */
  async all(path, query) {
    const items = [];
    let cursor;
    do {
      const search = new URLSearchParams({ limit: 1000, ...query, ...(cursor && { cursor }) });
      const page = await this.#succeed('GET', `${path}?${search}`);
      items.push(...page.data);
      cursor = page.nextCursor;
    } while (cursor);
    return items;
  }

  /** Makes a tenant, and returns this key's client for it. */
  async tenant(fields) {
    const slug = fields?.slug ?? `t${randomUUID().slice(0, 8)}`;
    await this.post('/tenants', { slug, name: slug, ...fields });
    return new Client({ ...this, slug });
  }

  /** Makes a user with a key, and returns their client. */
  async user(role = 'member', fields = {}) {
    const email = `${randomUUID()}@example.com`;
    const { id } = await this.post('/users', { name: `Sample ${role}`, email, role, ...fields });
    const { key } = await this.post('/keys', { userId: id });
    return new Client({ ...this, key, userId: id });
  }

  /** The tenant's events, newest first, once `count` have an outcome. More is a failure. */
  async settled(count, options) {
    const finished = async () => {
      const events = (await this.all('/events')).filter((e) => !UNFINISHED.includes(e.status));
      return events.length >= count && events;
    };
    const events = await until(`${count} events to settle`, finished, options);
    assert.equal(events.length, count, 'the number of settled events');
    return events;
  }
}
