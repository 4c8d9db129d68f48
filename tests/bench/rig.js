// Fresh servers for one measurement, with everything durable, and what every scenario does on them.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

import { Fleet, Pancake, Process, inParallel, range, request, scratchFolder, until } from '../e2e/support/index.js';
import { outputOf } from '../e2e/support/process.js';
import { cpuSeconds, memoryOf } from './usage.js';

export const pathOf = (name) => fileURLToPath(new URL(name, import.meta.url));

const USUAL_TIMERS = { HOOKFLEET_LEASE_MS: undefined, HOOKFLEET_RETRY_BASE_MS: undefined };
const POSTGRES = { fsync: 'on', dynamic_shared_memory_type: 'posix', shared_buffers: '512MB', max_wal_size: '4GB' };

export class Rig extends Fleet {
  /** Returns what `measure(rig)` does. */
  static async use(measure) {
    const rig = new Rig();
    try {
      await rig.open({ roles: [], settings: USUAL_TIMERS, postgres: POSTGRES });
      return await measure(rig);
    } finally {
      await rig.close();
    }
  }

  /** Starts our ingress, with eight branches of five people. */
  async startOurs() {
    await this.start('ingress');
    this.pancake = await Pancake.connect(await this.tenant(), { branches: 8, telesales: 5 });
    Object.assign(this, { schema: 'hookfleet', path: this.pancake.path });
  }

  /** Starts it with so many tenants, each with a branch of two. Returns a file of their webhooks' paths. */
  async startOursWithTenants(count) {
    await this.start('ingress');
    const pancakes = await inParallel(range(count), async () => Pancake.connect(await this.tenant(), { telesales: 2 }));
    const file = join(scratchFolder('paths'), 'paths');
    writeFileSync(file, pancakes.map(({ path }) => `${path}\n`).join(''));
    Object.assign(this, { schema: 'hookfleet', path: '/' });
    return file;
  }

  async startWorkers(count = 2) {
    while (this.running('worker').length < count) await this.start('worker');
    await until('the workers', async () => (await this.operator.get('/queues/events')).workers === count);
  }

  peerOptions(concurrency) {
    const { DATABASE_URL } = this.settings;
    return { env: { PATH: process.env.PATH, DATABASE_URL, REDIS_PORT: this.stores.redis.port, HTTP_PORT: this.port, CONCURRENCY: concurrency } };
  }

  createPeerSchema() {
    return this.sql(readFileSync(pathOf('peers/schema.sql'), 'utf8'));
  }

  /** Starts roles of a pipeline in peers/, the ingress first. */
  async startPeer(file, roles, concurrency) {
    await this.createPeerSchema();
    Object.assign(this, { schema: 'peer', path: '/hook' });
    for (const role of roles) {
      const peer = new Process([process.execPath, pathOf(`peers/${file}`), role], this.peerOptions(concurrency));
      this.processes.push(Object.assign(peer, { name: role }));
      await peer.until('it listened', async () => (await request('GET', `${this.url}/healthz`)).status === 200);
    }
  }

  /** Posts leads over 64 connections, and returns how many were accepted a second. leads.lua has the options. */
  async flood(count, options = {}) {
    const words = Object.entries(options).map(([name, value]) => `${name}=${value}`);
    const began = performance.now();
    const wrk = new Process(['wrk', '-t1', '-c64', '-d900s', '--timeout', '30s', '-s', pathOf('leads.lua'), this.url + this.path, '--', count, ...words]);
    if ((await wrk.ended(900)).code !== 0) throw new Error(`a webhook was refused: ${wrk.output}`);
    return count / ((performance.now() - began) / 1000);
  }

  /** Waits for `count` events after `after`, and returns how many were finished a second, from the earliest `since`. */
  async rate(count, { since = 'received_at', after = '-infinity' } = {}) {
    const events = `${this.schema}.events WHERE received_at > '${after}' AND processed_at IS NOT NULL`;
    const isDrained = async () => this.schema === 'peer' || (await this.redis('XLEN', 'hf:{events}:stream')) === '0';
    await until('the drain', async () => (await isDrained()) && (await this.count(events)) === count, { seconds: 900, everyMs: 1000 });
    return count / Number(await this.sql(`SELECT extract(epoch FROM max(processed_at) - min(${since})) FROM ${events}`));
  }

  /** The peak resident memory of the largest role, in MiB. */
  peakMemory() {
    return Math.max(...this.processes.filter(({ running }) => running).map(({ pid }) => memoryOf(pid, 'VmHWM')));
  }

  /** Does `work`, which is `count` jobs. Returns their rate, and each one's CPU time in the stores and in `role`. */
  async meter(count, role, work) {
    const parts = { [role]: this.running(role), Redis: [this.stores.redis.process], Postgres: [this.stores.postgres.process] };
    const used = () => Object.values(parts).map((processes) => processes.reduce((sum, { pid }) => sum + cpuSeconds(pid), 0));
    const before = used(), began = performance.now();
    await work();
    const rate = count / ((performance.now() - began) / 1000), after = used();
    const costs = Object.keys(parts).map((part, n) => [`µs of ${part}`, (1e6 * (after[n] - before[n])) / count]);
    return { '/s': rate, ...Object.fromEntries(costs) };
  }

  /** Resumes a queue that holds `count` jobs, and meters so many workers until every queue is empty. */
  async drain(queue, count, workers = 2) {
    await this.startWorkers(workers);
    const isIdle = async () => (await this.operator.get('/queues')).every((each) => each.ready + each.running + each.waiting + each.delayed === 0);
    return this.meter(count, 'worker', async () => {
      await this.operator.post(`/queues/${queue}/resume`);
      await until('the drain', isIdle, { seconds: 900, everyMs: 100 });
    });
  }

  async emptyJobsOf(peer, count, concurrency) {
    return Number(await outputOf([process.execPath, pathOf('peers/empty-jobs.js'), peer, count], this.peerOptions(concurrency)));
  }
}
