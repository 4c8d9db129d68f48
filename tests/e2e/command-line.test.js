import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { describe, test } from 'node:test';

import { BINARY, fleetForSuite, run } from './support/index.js';

const BAD_SETTINGS = {
  DATABASE_URL: 'postgres://user:hunter2@[broken',
  REDIS_URL: 'http://:hunter2@127.0.0.1',
  HOOKFLEET_REDIS_CA_FILE: '/no/such/file',
  HOOKFLEET_OPERATOR_KEY: 'hunter2',
  INTEGRATION_ENCRYPTION_KEY: 'hunter2',
  INTEGRATION_ENCRYPTION_KEY_OLD: 'hunter2',
  HOOKFLEET_LISTEN: '127.0.0.1:65536',
  HOOKFLEET_PUBLIC_URL: 'hooks.example.com',
  HOOKFLEET_TRUSTED_PROXIES: '127.0.0.0/33',
  HOOKFLEET_LEASE_MS: '8s',
  HOOKFLEET_BATCH_SIZE: '0',
};

describe('the command line', () => {
  const fleet = fleetForSuite({ roles: [], postgres: false, redis: false });
  const help = async () => (await fleet.cli(['--help'])).stdout;
  const commands = async () => [...(await help()).matchAll(/^ {2}([a-z-]+) /gm)].map((m) => m[1]);

  /** Each setting's name, and its default or ''. */
  async function settings() {
    const rows = (await help()).matchAll(/^ {2}([A-Z_]+) .*?(?: \[(\S+)\])?$/gm);
    return Object.fromEntries([...rows].map(([, name, fallback]) => [name, fallback ?? '']));
  }

  async function misuse(words, changes) {
    const { code, stdout, stderr } = await fleet.cli(words, changes);
    assert.equal(code, 2, `${words.join(' ')}: ${stderr}`);
    assert.equal(stdout, '');
    assert.match(stderr, /^hookfleet.*\n$/);
    return stderr;
  }

  test('--version', async () => {
    const { code, stdout } = await fleet.cli(['--version']);
    assert.equal(code, 0);
    assert.match(stdout, /^hookfleet \d+\.\d+\.\d+\n$/);
  });

  test('output that cannot be written is a failure', async () => {
    const { code, stderr } = await run(['sh', '-c', '"$0" --version >/dev/full', BINARY]);
    assert.deepEqual([code, stderr], [1, 'hookfleet: the output could not be written\n']);
  });

  test('every command has --help, even with bad settings, and refuses an unknown option', async () => {
    const names = await commands();
    for (const name of ['up', 'migrate', 'ingress', 'worker', 'queues']) assert.ok(names.includes(name), name);
    for (const name of names) {
      const { code, stdout } = await fleet.cli([name, '--help'], BAD_SETTINGS);
      assert.equal(code, 0);
      assert.match(stdout, new RegExp(`^Usage: hookfleet ${name}`));
      assert.match(await misuse([name, '--bogus']), /unknown option --bogus/);
    }
  });

  test('bad usage exits with 2 and names the fault', async () => {
    const bare = await fleet.cli([]);
    assert.equal(bare.code, 2);
    assert.match(bare.stderr, /^Usage: /);

    const unused = { DATABASE_URL: `postgres://127.0.0.1:${fleet.port}/unused` };
    assert.match(await misuse(['bogus']), /unknown command "bogus"/);
    assert.match(await misuse(['up', 'now']), /unexpected argument "now"/);
    assert.match(await misuse(['up', '--data']), /--data needs a value/);
    assert.match(await misuse(['up', '--data', '']), /--data needs a folder/);
    assert.match(await misuse(['up', '--workers', 'many']), /--workers must be a whole number/);
    assert.match(await misuse(['migrate', 'sideways'], unused), /unknown action "sideways"/);
    assert.match(await misuse(['migrate', 'down'], unused), /number of migrations/);
  });

  test('a bad setting is named in one line, which shows no secret', async () => {
    const withDefaults = Object.entries(await settings()).filter(([, fallback]) => fallback);
    const cases = [...Object.entries(BAD_SETTINGS), ...withDefaults.map(([name]) => [name, 'no\nsuch'])];
    for (const [name, value] of cases) {
      const line = await misuse(['migrate'], { [name]: value });
      assert.ok(line.startsWith(`hookfleet: ${name}: `), line);
      assert.doesNotMatch(line, /hunter2/);
    }
  });

  test('a missing setting is named', async () => {
    const nowhere = `127.0.0.1:${fleet.port}`;
    const urls = { DATABASE_URL: `postgres://${nowhere}/unused`, REDIS_URL: `redis://${nowhere}` };
    for (const name of [...Object.keys(urls), 'HOOKFLEET_OPERATOR_KEY', 'INTEGRATION_ENCRYPTION_KEY']) {
      assert.match(await misuse(['ingress'], { ...urls, [name]: undefined }), new RegExp(`${name} is not set`));
    }
  });

  test('docs/settings.md has the settings and defaults that --help has', async () => {
    const page = readFileSync(new URL('../../docs/settings.md', import.meta.url), 'utf8');
    const rows = [...page.matchAll(/^\| `([A-Z_]+)` \| (?:`(.*?)` )?\|/gm)];
    const documented = Object.fromEntries(rows.map(([, name, fallback]) => [name, fallback ?? '']));
    assert.ok(rows.length > 0);
    assert.deepEqual(documented, await settings());
  });
});
