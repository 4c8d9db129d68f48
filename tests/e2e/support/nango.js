import assert from 'node:assert/strict';
import { createHmac, randomUUID } from 'node:crypto';

import { Receiver } from './receiver.js';
import { until } from './wait.js';

const json = (status, body, headers) => ({ status, headers: { 'content-type': 'application/json', ...headers }, body: JSON.stringify(body) });

/** An error as Nango words it. */
export const nangoError = (status, code, headers) => json(status, { error: { code, message: `Nango says ${code}` } }, headers);

// The bytes in front put + and / into its base64, so that a client must encode it.
const cursorAt = (position) => Buffer.concat([Buffer.from([0xfb, 0xff, 0xfe]), Buffer.from(`at ${position}`)]).toString('base64');
const positionOf = (cursor) => Number(/^\+\/\/\+/.test(cursor) ? Buffer.from(cursor, 'base64').subarray(6).toString() : NaN);

/** One model's records. Like Nango it keeps only the latest version of each, in order of change. */
class Model {
  log = [];
  positions = new Map();

  write(record, deletes) {
    const earlier = this.positions.get(record.id);
    if (earlier !== undefined) this.log[earlier] = null;
    const action = deletes ? 'DELETED' : earlier === undefined ? 'ADDED' : 'UPDATED';
    this.positions.set(record.id, this.log.length);
    this.log.push({ ...record, _nango_metadata: { last_action: action, pruned_at: null, cursor: cursorAt(this.log.length + 1) } });
  }

  /** What becomes of records that have not changed for 30 days. */
  prune() {
    const pruned = { pruned_at: new Date().toISOString() };
    this.log = this.log.map((record) => record && { id: record.id, _nango_metadata: { ...record._nango_metadata, ...pruned } });
  }

  page(start, limit) {
    const records = [];
    let at = start;
    for (; at < this.log.length && records.length < limit; at++) if (this.log[at]) records.push(this.log[at]);
    return { records, next_cursor: at < this.log.length ? cursorAt(at) : null };
  }
}

/** Nango on loopback. Give a fleet its `settings`. */
export class Nango extends Receiver {
  secretKey = 'the-secret-key-of-the-nango-double';
  signingKey = 'the-signing-key-of-the-nango-double';
  connections = new Map();
  sessions = new Map();
  mostPerPage = Infinity;
  /** A test's own answer to a request, which also has `url`; or nothing, for the usual one. */
  intercept = () => undefined;

  constructor() {
    super(async (request) => {
      request.url = new URL(request.path, this.url);
      return (await this.intercept(request)) ?? this.#route(request);
    });
  }

  get settings() {
    return { NANGO_BASE_URL: this.url, NANGO_SECRET_KEY: this.secretKey, NANGO_WEBHOOK_SECRET: this.signingKey };
  }

  #route(request) {
    if (request.headers.authorization !== `Bearer ${this.secretKey}`) return nangoError(401, 'unknown_account');
    const routes = [
      [/^POST \/connect\/sessions$/, [], this.#startSession],
      [/^POST \/connect\/sessions\/reconnect$/, [], this.#renewSession],
      [/^GET \/connections$/, ['integrationId', 'limit', 'page'], this.#list],
      [/^GET \/connections\/([^/]+)$/, ['provider_config_key', 'force_refresh', 'refresh_token', 'refresh_github_app_jwt_token'], this.#get],
      [/^DELETE \/connections\/([^/]+)$/, ['provider_config_key'], this.#delete],
      [/^GET \/records\/?$/, ['model', 'cursor', 'limit'], this.#records],
    ];
    const query = Object.fromEntries(request.url.searchParams);
    for (const [pattern, known, serve] of routes) {
      const [matched, id] = pattern.exec(`${request.method} ${request.url.pathname}`) ?? [];
      if (!matched) continue;
      const isValid = Object.keys(query).every((name) => known.includes(name)) && (!id || query.provider_config_key);
      if (!isValid) return nangoError(400, 'invalid_query_params');
      const connection = id ? this.#find(decodeURIComponent(id), query.provider_config_key) : undefined;
      return serve.call(this, { query, connection, headers: request.headers, body: request.text && JSON.parse(request.text) });
    }
    return nangoError(404, 'not_found');
  }

  #find(id, provider) {
    const connection = this.connections.get(id);
    return connection?.provider === provider ? connection : undefined;
  }

  #openSession(session) {
    const token = `nango_connect_session_${randomUUID()}`;
    const link = `${this.url}/connect?session_token=${token}`;
    this.sessions.set(link, session);
    return json(201, { data: { token, connect_link: link, expires_at: new Date(Date.now() + 1_800_000).toISOString() } });
  }

  #startSession({ body: { tags, allowed_integrations: [provider] = [] } }) {
    if (!tags || !provider) return nangoError(400, 'invalid_body');
    return this.#openSession({ provider, tags: Object.fromEntries(Object.entries(tags).map(([key, value]) => [key.toLowerCase(), value])) });
  }

  #renewSession({ body }) {
    const renews = this.#find(body.connection_id, body.integration_id);
    return renews ? this.#openSession({ renews }) : nangoError(400, 'invalid_body');
  }

  #show = ({ id, provider, tags, errors }) => ({ connection_id: id, provider_config_key: provider, tags, errors });

  #list({ query: { integrationId, limit = 10_000, page = 0 } }) {
    const all = [...this.connections.values()].filter(({ provider }) => !integrationId || provider === integrationId);
    return json(200, { connections: all.slice(page * limit, (Number(page) + 1) * limit).map(this.#show) });
  }

  #get({ connection }) {
    if (!connection) return nangoError(404, 'not_found');
    return json(200, { ...this.#show(connection), credentials: { type: 'OAUTH2', access_token: 'a-live-access-token' } });
  }

  #delete({ connection }) {
    return this.connections.delete(connection?.id) ? json(200, { success: true }) : nangoError(400, 'unknown_connection');
  }

  #records({ headers, query: { model, cursor, limit = 100 } }) {
    const connection = this.#find(headers['connection-id'], headers['provider-config-key']);
    if (!connection) return nangoError(400, 'unknown_connection');
    if (limit > 100) return nangoError(400, 'invalid_query_params');
    const start = cursor ? positionOf(cursor) : 0;
    if (Number.isNaN(start)) return nangoError(500, 'server_error');
    return json(200, connection.model(model).page(start, Math.min(limit, this.mostPerPage)));
  }

  /** A user goes through a connect link. Returns Nango's connection, and tells nobody. */
  visit(link) {
    const { renews, provider, tags } = this.sessions.get(link);
    if (renews) return Object.assign(renews, { errors: [] });
    const models = {};
    const model = (name) => (models[name] ??= new Model());
    const connection = {
      id: randomUUID(), provider, tags, errors: [], model,
      put: (name, records) => records.forEach((record) => model(name).write(record)),
      remove: (name, id) => model(name).write({ id }, true),
    };
    this.connections.set(connection.id, connection);
    return connection;
  }

  sign(body) {
    return { 'X-Nango-Hmac-Sha256': createHmac('sha256', this.signingKey).update(body).digest('hex') };
  }

  /** Sends the fleet a webhook about one of our connections, and returns the reply. */
  notify(fleet, { id, provider, tags }, fields) {
    const body = JSON.stringify({ from: 'nango', connectionId: id, providerConfigKey: provider, tags, success: true, ...fields });
    return fleet.request('POST', '/api/integrations/nango/webhook', { body, headers: this.sign(body) });
  }

  /** Makes and authorizes a connection. Returns its API `path`, and Nango's side as `remote`. */
  async connect(fleet, api, fields) {
    const made = await api.post('/integrations', { integration: 'hubspot', webhookEnabled: true, ...fields });
    const [path, remote] = [`/integrations/${made.id}`, this.visit(made.connectLink)];
    assert.equal((await this.notify(fleet, remote, { type: 'auth', operation: 'creation' })).status, 200);
    await until('the authorization', async () => (await api.get(path)).status === 'CONNECTED');
    return { id: made.id, path, remote };
  }
}
