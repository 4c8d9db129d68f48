import { chownSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { freePort } from './ports.js';
import { postgresProgram } from './postgres.js';
import { run } from './process.js';
import { scratchFolder } from './scratch.js';
import { Server } from './server.js';

/** PgBouncer in transaction mode, with its default settings otherwise. */
export class PgBouncer extends Server {
  stopSignal = 'SIGTERM';

  /** `options` are added to its settings, such as `{default_pool_size: 2}`. */
  static async start(postgres, options = {}) {
    const bouncer = new PgBouncer(scratchFolder('pgbouncer'), await freePort(), { ...options });
    Object.assign(bouncer, { postgres, user: postgres.user });
    if (bouncer.user) chownSync(bouncer.folder, bouncer.user.uid, bouncer.user.gid);
    return bouncer.start();
  }

  get url() {
    return `postgres://postgres@127.0.0.1:${this.port}/postgres`;
  }

  command() {
    const settings = {
      listen_addr: '127.0.0.1',
      listen_port: this.port,
      unix_socket_dir: '',
      auth_type: 'any',
      pool_mode: 'transaction',
      ...this.options,
    };
    const lines = [
      '[databases]',
      `postgres = host=127.0.0.1 port=${this.postgres.port} user=postgres`,
      '[pgbouncer]',
      ...Object.entries(settings).map(([name, value]) => `${name} = ${value}`),
    ];
    const file = join(this.folder, 'pgbouncer.ini');
    writeFileSync(file, `${lines.join('\n')}\n`, { mode: 0o644 });
    return ['env', `PATH=${process.env.PATH}:/usr/sbin`, 'pgbouncer', file];
  }

  async isReady() {
    return (await run([postgresProgram('pg_isready'), '-d', this.url])).code === 0;
  }
}
