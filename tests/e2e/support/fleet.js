import assert from 'node:assert/strict';
import { resolve } from 'node:path';
import { after, before } from 'node:test';
import { fileURLToPath } from 'node:url';

import { Client } from './client.js';
import { request } from './http.js';
import { freePort } from './ports.js';
import { Postgres } from './postgres.js';
import { Process } from './process.js';
import { Redis } from './redis.js';

const DEFAULT_BINARY = fileURLToPath(new URL('../../../build/hookfleet', import.meta.url));
export const BINARY = resolve(process.env.HOOKFLEET || DEFAULT_BINARY);
export const OPERATOR_KEY = 'the-operator-key-of-the-test-fleet';

const SETTINGS = {
  HOOKFLEET_OPERATOR_KEY: OPERATOR_KEY,
  INTEGRATION_ENCRYPTION_KEY: 'the-encryption-key-of-the-test-fleet',
  HOOKFLEET_LEASE_MS: 2000,
  HOOKFLEET_RETRY_BASE_MS: 20,
};

const SANITIZER_REPORT = /ERROR: \w+Sanitizer|: runtime error: /;

/** The developer's own settings must never point a test at a real server. */
const OUTSIDE = /^(HOOKFLEET|INTEGRATION_|NANGO_|PANCAKE_|DATABASE_URL|REDIS|PG)/;
const inherited = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !OUTSIDE.test(name)),
);

/** What is wrong with the way that a process ended, if anything. */
function faultOf(child) {
  const { code, signal } = child.ending;
  if (SANITIZER_REPORT.test(child.output)) return 'has a sanitizer report';
  if (child.mayFail) return null;
  if (signal) return child.signalsSent.has(signal) ? null : `crashed with ${signal}`;
  return code !== 0 && child.isRole ? `exited with ${code}` : null;
}

/**
 * Hookfleet on servers of its own. Wherever settings are taken, `undefined` unsets one. A test
 * that means a process to crash or give up sets its `mayFail`.
 */
export class Fleet {
  /** The program that is started from now on. */
  binary = BINARY;
  processes = [];
  /** The private servers, each a Server. */
  stores = {};

  /**
   * Starts the servers, migrates and starts the roles. `postgres` and `redis` are the servers'
   * options, or false for no such server. `redis` may also be the promise of a Group.
   */
  async open({ roles = ['ingress', 'worker'], settings, postgres, redis, migrate = true } = {}) {
    this.port = await freePort();
    this.url = `http://127.0.0.1:${this.port}`;
    this.operator = new Client({ url: this.url, key: OPERATOR_KEY });
    if (postgres !== false) this.stores.postgres = await Postgres.start(postgres);
    if (redis !== false) this.stores.redis = await (redis?.then ? redis : Redis.start(redis));
    this.settings = {
      ...SETTINGS,
      DATABASE_URL: this.stores.postgres?.url,
      REDIS_URL: this.stores.redis?.url,
      HOOKFLEET_LISTEN: `127.0.0.1:${this.port}`,
      NANGO_BASE_URL: `${this.url}/no-nango`,
      PANCAKE_BASE_URL: `${this.url}/no-pancake`, // never the real one
      ...settings,
    };
    if (migrate && postgres !== false) {
      const { code, stderr } = await this.cli(['migrate']);
      assert.equal(code, 0, stderr);
    }
    for (const role of roles) await this.start(role);
    return this;
  }

  /** Starts `hookfleet WORDS…` and returns its Process at once. */
  spawn(words, settings, options) {
    const env = { ...inherited, ...this.settings, ...settings };
    const child = new Process([this.binary, ...words], { env, ...options });
    this.processes.push(Object.assign(child, { name: words[0] }));
    return child;
  }

  /** Runs `hookfleet WORDS…` to its end. Returns `{code, stdout, stderr}`. */
  async cli(words, settings, options) {
    const child = this.spawn(words, settings, options);
    return { ...(await child.ended()), stdout: child.stdout, stderr: child.stderr };
  }

  /** Starts a role, as 'worker' or ['worker', '--queues', 'sync']. Waits for an ingress to be ready. */
  async start(role, settings) {
    const child = Object.assign(this.spawn([role].flat(), settings), { isRole: true });
    if (child.name === 'ingress') {
      const url = `http://${{ ...this.settings, ...settings }.HOOKFLEET_LISTEN}/readyz`;
      await child.until('the ingress was ready', async () => (await request('GET', url)).status === 200);
    }
    return child;
  }

  running(role) {
    return this.processes.filter((child) => child.name === role && child.running);
  }

  signal(role, signal) {
    for (const child of this.running(role)) child.signal(signal);
  }

  /** Stops every process of a role, and returns the `{code, signal}` of each. */
  stop(role, signal = 'SIGTERM') {
    return Promise.all(this.running(role).map((child) => child.stop(signal)));
  }

  /** A new tenant, as the operator's Client for it. */
  tenant(fields) {
    return this.operator.tenant(fields);
  }

  request(method, path, options) {
    return request(method, this.url + path, options);
  }

  sql(statements) {
    return this.stores.postgres.sql(statements);
  }

  rows(query) {
    return this.stores.postgres.rows(query);
  }

  /** `count("hookfleet.events WHERE status = 'processed'")` */
  async count(rows) {
    return Number(await this.sql(`SELECT count(*) FROM ${rows}`));
  }

  redis(...words) {
    return this.stores.redis.call(...words);
  }

  /** All that one role, or every process, has printed. */
  logs(role) {
    const chosen = this.processes.filter((child) => !role || child.name === role);
    return chosen.map((child) => child.output).join('');
  }

  /** Stops everything. SIGTERM lets LeakSanitizer run; a report or a crash fails the test. */
  async close() {
    const servers = Object.values(this.stores);
    for (const server of servers) server.thaw();
    const stops = await Promise.allSettled(this.processes.map((child) => child.stop()));
    await Promise.all(servers.map((server) => server.close()));
    if (process.env.SHOW_LOGS) console.error(this.logs());

    const faults = this.processes.flatMap((child, index) => {
      const fault = stops[index].status === 'rejected' ? 'ignored SIGTERM' : faultOf(child);
      return fault ? [`hookfleet ${child.name} ${fault}:\n${child.output.slice(-20_000)}`] : [];
    });
    if (faults.length === 0) return;
    // Some versions of Node report a failed `after` hook and still exit with 0.
    process.exitCode = 1;
    throw new Error(faults.join('\n'));
  }
}

/** A fleet for one test: `const fleet = await fleetForTest(t)`. Options are Fleet.open()'s. */
export function fleetForTest(t, options) {
  const fleet = new Fleet();
  t.after(() => fleet.close());
  return fleet.open(options);
}

/** A fleet that the tests of one describe() share. Call it there; it is open when they run. */
export function fleetForSuite(options) {
  const fleet = new Fleet();
  before(() => fleet.open(options));
  after(() => fleet.close());
  return fleet;
}
