import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

import { Client } from './client.js';
import { fleetForTest } from './fleet.js';
import { childrenOf, isAlive, outputOf } from './process.js';
import { scratchFolder } from './scratch.js';

const NO_KEYS = { HOOKFLEET_OPERATOR_KEY: undefined, INTEGRATION_ENCRYPTION_KEY: undefined };

function commandOf(pid) {
  try {
    return readFileSync(`/proc/${pid}/cmdline`, 'utf8').replaceAll('\0', ' ').trim();
  } catch {
    return '';
  }
}

/** `hookfleet up` on one data folder, across any number of starts. */
export class Up {
  /** Under a folder that only its owner may enter, and with a name that a shell must quote. */
  data = join(scratchFolder('up'), "the fleet's data");

  /** With no servers and no keys given, unless `options`, which are Fleet.open()'s, say so. */
  static async forTest(t, options) {
    const up = new Up();
    const bare = { roles: [], postgres: false, redis: false, migrate: false, settings: NO_KEYS };
    up.fleet = await fleetForTest(t, { ...bare, ...options });
    return up;
  }

  spawn(words = [], settings = {}) {
    this.process = this.fleet.spawn(['up', '--data', this.data, ...words], settings);
    this.process.isRole = true;
    return this.process;
  }

  async start(words, settings) {
    const child = this.spawn(words, settings);
    await child.until('it ran', () => child.stdout.includes('Hookfleet is running'), { seconds: 90 });
    return child;
  }

  /** For a start that is meant to fail. */
  attempt(words = [], settings = {}) {
    return this.fleet.cli(['up', '--data', this.data, ...words], settings);
  }

  /** Its living children, as `{pid, command}`, whose command matches. */
  children(pattern = /./) {
    const all = childrenOf(this.process.pid).filter(isAlive);
    return all.map((pid) => ({ pid, command: commandOf(pid) })).filter((c) => pattern.test(c.command));
  }

  /** Runs a script in a shell that has sourced the env file. */
  shell(script) {
    const env = { PATH: process.env.PATH };
    return outputOf(['sh', '-c', `. "$0/env" && ${script}`, this.data], { env });
  }

  async client(slug) {
    const key = await this.shell('echo "$HOOKFLEET_OPERATOR_KEY"');
    return new Client({ url: this.fleet.url, key, slug });
  }

  logs() {
    const folder = join(this.data, 'logs');
    return readdirSync(folder).map((name) => readFileSync(join(folder, name), 'utf8')).join('');
  }
}
