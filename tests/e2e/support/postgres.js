import { execFileSync } from 'node:child_process';
import { chownSync, existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

import { freePort } from './ports.js';
import { outputOf, run } from './process.js';
import { scratchFolder } from './scratch.js';
import { Server } from './server.js';

const VERSIONS = '/usr/lib/postgresql';

/** Postgres refuses to run as root. */
const idOfNobody = (flag) => Number(execFileSync('id', [flag, 'nobody']));
const user = process.getuid() === 0 ? { uid: idOfNobody('-u'), gid: idOfNobody('-g') } : undefined;

/** The newest of Debian's, which are not on the PATH, or else the PATH's. */
export function postgresProgram(name) {
  const versions = existsSync(VERSIONS) ? readdirSync(VERSIONS).sort((a, b) => b - a) : [];
  return versions.map((version) => join(VERSIONS, version, 'bin', name)).find(existsSync) ?? name;
}

function ownFolder() {
  const folder = scratchFolder('postgres');
  if (user) chownSync(folder, user.uid, user.gid);
  return folder;
}

async function makeTemplate() {
  const folder = ownFolder();
  const options = ['--auth=trust', '--username=postgres', '--encoding=UTF8', '--locale=C.UTF-8'];
  await outputOf([postgresProgram('initdb'), ...options, '--no-sync', folder], { user, cwd: '/' });
  return folder;
}

let template; // copying a cluster is far quicker than making one

export class Postgres extends Server {
  user = user;
  stopSignal = 'SIGINT';
  orphanSignal = 'SIGQUIT';

  /** A new, running server. `options` are its settings, such as `{max_connections: 20}`. */
  static async start(options = {}) {
    const folder = ownFolder();
    await outputOf(['cp', '-aT', await (template ??= makeTemplate()), folder]);
    return new Postgres(folder, await freePort(), { ...options }).start();
  }

  /** A new, running standby of this server. Its application_name is `standby`. */
  async standby() {
    const folder = ownFolder();
    const source = `${this.url}?application_name=standby`;
    const words = ['-d', source, '-D', folder, '--write-recovery-conf', '--checkpoint=fast', '--no-sync'];
    await outputOf([postgresProgram('pg_basebackup'), ...words], { user, cwd: '/', env: { PATH: process.env.PATH } });
    return new Postgres(folder, await freePort(), {}).start();
  }

  get url() {
    return this.urlFor('postgres', 'postgres');
  }

  urlFor(role, database) {
    return `postgres://${role}@127.0.0.1:${this.port}/${database}`;
  }

  command() {
    const settings = {
      port: this.port,
      listen_addresses: '127.0.0.1',
      unix_socket_directories: '',
      dynamic_shared_memory_type: 'mmap', // in its folder, so that a crash leaves none behind
      fsync: 'off', // tests kill processes, never the kernel
      ...this.options,
    };
    const words = Object.entries(settings).map(([name, value]) => `--${name}=${value}`);
    return [postgresProgram('postgres'), '-D', this.folder, ...words];
  }

  async isReady() {
    return (await run([postgresProgram('pg_isready'), '-d', this.url])).code === 0;
  }

  /** Also frees the System V segment that a killed server leaves. */
  async kill() {
    if (!this.process.running) return;
    const lines = readFileSync(join(this.folder, 'postmaster.pid'), 'utf8').split('\n');
    await super.kill();
    await run(['ipcrm', '--shmem-id', lines[6].trim().split(/\s+/)[1]]);
  }

  /** What psql prints: a line for each row, with `|` between columns. Throws on an error. */
  sql(statements, url = this.url) {
    const psql = [postgresProgram('psql'), '-XqAt', '-v', 'ON_ERROR_STOP=1', url];
    return outputOf(psql, { input: statements, env: { ...process.env, PGCLIENTENCODING: 'UTF8' } });
  }

  /** A query's rows, as objects. */
  async rows(query) {
    return JSON.parse(await this.sql(`SELECT coalesce(json_agg(q), '[]') FROM (${query}) q`));
  }
}
