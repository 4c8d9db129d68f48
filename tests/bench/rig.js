// Fresh servers for one measurement, with everything durable, and what every scenario does on them.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

import { Fleet, Pancake, Process, request, until } from '../e2e/support/index.js';
import { outputOf } from '../e2e/support/process.js';

export const pathOf = (name) => fileURLToPath(new URL(name, import.meta.url));

const USUAL_TIMERS = { HOOKFLEET_LEASE_MS: undefined, HOOKFLEET_RETRY_BASE_MS: undefined };

export class Rig extends Fleet {
  /** Returns what `measure(rig)` does. */
  static async use(measure) {
    const rig = new Rig();
    try {
      await rig.open({ roles: [], settings: USUAL_TIMERS, postgres: { fsync: 'on', dynamic_shared_memory_type: 'posix' } });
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

  async startWorkers(count = 2) {
    for (let n = 0; n < count; n++) await this.start('worker');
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
    const peakOf = ({ pid }) => Number(readFileSync(`/proc/${pid}/status`, 'utf8').match(/VmHWM:\s*(\d+)/)[1]) / 1024;
    return Math.max(...this.processes.filter(({ running }) => running).map(peakOf));
  }

  async emptyJobsOf(peer, count, concurrency) {
    return Number(await outputOf([process.execPath, pathOf('peers/empty-jobs.js'), peer, count], this.peerOptions(concurrency)));
  }
}
