import { chmodSync, chownSync, copyFileSync } from 'node:fs';
import { join } from 'node:path';

import { outputOf } from './process.js';
import { scratchFolder } from './scratch.js';

/** A certificate authority of the test's own. `file` is its certificate. */
export class Authority {
  #folder = scratchFolder('certificates');
  #issued = 0;

  static async create() {
    const authority = new Authority();
    const { certificate, key } = await authority.#make('Sample authority', []);
    return Object.assign(authority, { file: certificate, key });
  }

  async #make(subject, words) {
    const stem = join(this.#folder, String(this.#issued++));
    const [certificate, key] = [`${stem}.crt`, `${stem}.key`];
    await outputOf([
      ...['openssl', 'req', '-x509', '-days', 2, '-subj', `/CN=${subject}`, '-nodes'],
      ...['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:prime256v1'],
      ...['-out', certificate, '-keyout', key, ...words],
    ]);
    return { certificate, key };
  }

  /** Returns the files `{certificate, key}` for names such as 'DNS:localhost,IP:127.0.0.1'. */
  issue(names) {
    return this.#make('Sample server', [
      ...['-CA', this.file, '-CAkey', this.key],
      ...['-addext', `subjectAltName=${names}`, '-addext', 'basicConstraints=CA:FALSE'],
    ]);
  }

  /** Options for Redis.start() that add a TLS port. */
  async redisOptions(port, names) {
    const { certificate, key } = await this.issue(names);
    return {
      'tls-port': port,
      'tls-cert-file': certificate,
      'tls-key-file': key,
      'tls-ca-cert-file': this.file,
    };
  }

  /** Restarts a Postgres so that it speaks TLS. */
  async secure(postgres, names) {
    const { certificate, key } = await this.issue(names);
    for (const [file, name] of [[certificate, 'server.crt'], [key, 'server.key']]) {
      const copy = join(postgres.folder, name);
      copyFileSync(file, copy);
      chmodSync(copy, 0o600);
      if (postgres.user) chownSync(copy, postgres.user.uid, postgres.user.gid);
    }
    await postgres.restart({ ssl: 'on' });
  }
}
