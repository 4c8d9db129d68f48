import assert from 'node:assert/strict';
import { chmodSync, existsSync, mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { test } from 'node:test';

import { BINARY, OPERATOR_KEY, Pancake, freePort, isAlive, lead, run, until } from './support/index.js';
import { Up } from './support/up.js';

const CLEANLY = { code: 0, signal: null };
const ONE_WORKER = ['--workers', '1'];
const modeOf = (path) => statSync(path).mode & 0o777;

async function occupy(t, port) {
  const server = createServer((socket) => socket.destroy());
  await new Promise((resolve) => server.listen(port, '127.0.0.1', resolve));
  t.after(() => server.close());
}

test('up --demo, from its first start to its second', async (t) => {
  const up = await Up.forTest(t);
  const proxy = `http://127.0.0.1:${await freePort()}`; // nothing listens there
  const first = await up.start(['--demo'], { http_proxy: proxy, ALL_PROXY: proxy, no_proxy: '' });
  const api = await up.client('demo');

  await t.test('assigns the sample leads, and prints their tickets and the key', async () => {
    const tickets = await api.get('/tickets');
    assert.equal(tickets.length, 5);
    assert.equal(new Set(tickets.map((ticket) => ticket.assigneeId)).size, 4);
    assert.ok(tickets.every((ticket) => ticket.assigneeId));
    assert.match(first.stdout, /Sample lead 1, again .* skipped_duplicate/);
    assert.match(first.stdout, /Sample lead 3 +\+84900000003 +Đà Nẵng +Telesales \d/);
    assert.ok(first.stdout.includes(`Operator key: ${api.key}\n`));
    assert.ok(first.stdout.includes(`The console: ${api.url}/#key=${api.key}\n`));

    const rows = first.stdout.split('\n').filter((line) => /Telesales|ASSIGNEE/.test(line));
    assert.equal(new Set(rows.map((row) => row.search(/Telesales|ASSIGNEE/))).size, 1, 'aligned');
  });

  await t.test('turns the sample issues into load', () => {
    assert.match(first.stdout, /Engineer 1 +50% +50% +125% CRITICAL +125% CRITICAL +50%/);
    assert.match(first.stdout, /Engineer 2 +(83.33% WARNING +){3}0% +50%/);
  });

  await t.test('prints lines that work when pasted', async () => {
    const lines = first.stdout.split('\n').filter((line) => /^ +.*(curl|redis-cli) /.test(line));
    const paste = async (line) => (await run(['sh', '-c', line], { env: { PATH: process.env.PATH } })).stdout;
    assert.equal(lines.length, 3);
    assert.deepEqual(JSON.parse(await paste(lines[0])), { ok: true });
    const [event] = await api.settled(11);
    assert.equal(JSON.parse(await paste(lines[1])).data[0].id, event.ticketId);
    assert.match(await paste(lines[2]), /^name\nworkers\n/);
  });

  await t.test('keeps its files and passwords to itself', async () => {
    assert.equal(modeOf(up.data), 0o700);
    for (const name of readdirSync(up.data)) assert.equal(modeOf(join(up.data, name)) & 0o077, 0, name);

    const urls = (await up.shell('echo "$DATABASE_URL $REDIS_URL"')).split(' ').map((url) => new URL(url));
    const commands = up.children().map((child) => child.command).join('\n');
    for (const { password } of urls) assert.ok(password && !(commands + up.logs()).includes(password));

    const [postgres, redis] = urls;
    postgres.password = 'wrong';
    assert.match((await run(['psql', postgres.href, '-c', ''])).stderr, /authentication failed/);
    const stranger = await run(['redis-cli', '-p', redis.port, 'PING'], { env: { PATH: process.env.PATH } });
    assert.match(stranger.stdout, /NOAUTH/);
  });

  await t.test('runs durable stores on loopback, which its env file reaches', async () => {
    const config = (name) => up.shell(`redis-cli --no-auth-warning -u "$REDIS_URL" CONFIG GET ${name} | tail -1`);
    assert.deepEqual(
      await Promise.all(['appendonly', 'appendfsync', 'maxmemory-policy', 'bind'].map(config)),
      ['yes', 'always', 'noeviction', '127.0.0.1'],
    );
    const shown = await up.shell('psql -XAt "$DATABASE_URL" -c "SHOW fsync" -c "SHOW server_encoding" -c "SHOW listen_addresses"');
    assert.equal(shown, 'on\nUTF8\n127.0.0.1');
    assert.match(await up.shell(`'${BINARY}' migrate status`), /^applied/);
  });

  await t.test('refuses a second fleet in its folder', async () => {
    const { code, stderr } = await up.attempt([], { HOOKFLEET_LISTEN: `127.0.0.1:${await freePort()}` });
    assert.equal(code, 1);
    assert.match(stderr, new RegExp(`process ${first.pid}\\) is already running`));
  });

  await t.test('stops everything on Ctrl-C', async () => {
    const children = up.children();
    assert.equal(children.length, 6);
    assert.deepEqual(await first.stop('SIGINT'), CLEANLY);
    assert.deepEqual(children.filter((child) => isAlive(child.pid)), []);
    assert.equal(first.stderr, '');
    assert.doesNotMatch(up.logs(), /Sanitizer|runtime error/);
  });

  await t.test('finds its data again, even in a shell that sourced the env file', async () => {
    const [DATABASE_URL, REDIS_URL] = (await up.shell('echo "$DATABASE_URL $REDIS_URL"')).split(' ');
    const second = await up.start(['--demo'], { DATABASE_URL, REDIS_URL });
    const counts = ['/tickets', '/events', '/users', '/branches', '/integrations'].map(
      async (path) => (await api.get(path)).length,
    );
    assert.deepEqual(await Promise.all(counts), [6, 11, 4, 2, 2]);
    assert.match(second.stdout, /Sample lead 6 +\+84900000006/);
    assert.equal(await up.shell('echo "$DATABASE_URL"'), DATABASE_URL);
  });
});

test('up restarts a role or a store that is killed', async (t) => {
  const up = await Up.forTest(t);
  await up.start(ONE_WORKER);
  const api = await (await up.client()).tenant();
  const pancake = await Pancake.connect(api, { telesales: 1 });

  for (const [n, pattern] of [/ worker$/, / ingress$/, / scheduler$/, /^redis-server/, /postgres -D/].entries()) {
    const [victim] = up.children(pattern);
    process.kill(victim.pid, 'SIGKILL');
    await until(`a new ${pattern}`, () => up.children(pattern).some(({ pid }) => pid !== victim.pid));
    await until('the API', async () => (await api.call('GET', '/events')).status === 200);
    await until('a webhook to be taken', async () => (await pancake.send(lead(n))).status === 200);
    await until('its ticket', async () => (await api.call('GET', '/tickets')).json?.data?.length === n + 1);
  }
  assert.match(up.process.stderr, /worker-1 was ended by SIGKILL; restarting/);
  assert.deepEqual(await up.process.stop(), CLEANLY);
});

test('an up that is killed takes its children along, and does not spoil the next', async (t) => {
  const up = await Up.forTest(t);
  const halfway = up.spawn();
  const begun = (name) => existsSync(join(up.data, name, 'PG_VERSION'));
  await halfway.until('initdb began', () => begun('postgres.new') || begun('postgres'));
  await halfway.stop('SIGKILL');

  await up.start(ONE_WORKER);
  const { slug } = await (await up.client()).tenant();
  const children = up.children();
  const redisPort = Number(new URL(await up.shell('echo "$REDIS_URL"')).port);
  await up.process.stop('SIGKILL');
  await until('its children to die', () => !children.some((child) => isAlive(child.pid)));

  await occupy(t, redisPort);
  await up.start(ONE_WORKER, { HOOKFLEET_OPERATOR_KEY: OPERATOR_KEY });
  const api = await up.client(slug);
  assert.equal(api.key, OPERATOR_KEY);
  assert.ok(up.process.stdout.includes(`The console: ${api.url}/\n`), 'a key that was given is not printed');
  assert.deepEqual(await api.get('/tickets'), []);
});

test('up uses the servers that it is given, and needs no superuser', async (t) => {
  const up = await Up.forTest(t, { postgres: {}, redis: { requirepass: "it's secret" } });
  await up.fleet.sql('CREATE ROLE owner LOGIN CREATEROLE; CREATE DATABASE crm OWNER owner');
  const DATABASE_URL = up.fleet.stores.postgres.urlFor('owner', 'crm');
  const { stdout } = await up.start(['--demo', '--workers', '3'], { DATABASE_URL });

  assert.equal(up.children(/ worker$/).length, 3);
  assert.equal(up.children().length, 5);
  const assigned = 'SELECT count(assignee_id) FROM hookfleet.tickets';
  assert.equal(await up.fleet.stores.postgres.sql(assigned, DATABASE_URL), '5');
  assert.ok(!stdout.includes('secret'));
  const line = stdout.split('\n').find((text) => text.includes('redis-cli'));
  assert.match((await run(['sh', '-c', line])).stdout, /^name\nworkers\n/);
});

test('up says why it cannot start', async (t) => {
  const up = await Up.forTest(t, { postgres: {}, redis: {} });
  const refusal = async (settings, words) => {
    const { code, stderr } = await up.attempt(words, settings);
    assert.equal(code, 1, stderr);
    assert.equal(stderr.split('\n').length, 2, stderr);
    return stderr;
  };
  const [taken, closed] = [await freePort(), await freePort()];
  await occupy(t, taken);

  assert.match(await refusal({ HOOKFLEET_LISTEN: `127.0.0.1:${taken}` }), /already in use; set HOOKFLEET_LISTEN/);
  assert.match(await refusal({ DATABASE_URL: `postgres://127.0.0.1:${closed}/x` }), /Postgres.*refused/);
  assert.match(await refusal({ REDIS_URL: `redis://127.0.0.1:${closed}` }), /Redis.*refused/);

  writeFileSync(join(up.data, 'redis'), 'a file where its folder should be');
  assert.match(await refusal({ REDIS_URL: undefined }), /redis failed: .*Not a directory/);
  writeFileSync(join(up.data, 'up.json'), '{"cut');
  assert.match(await refusal(), /cannot read .*up\.json/);

  const foreign = join(dirname(up.data), 'foreign');
  mkdirSync(foreign);
  writeFileSync(join(foreign, 'env'), 'not ours');
  assert.match(await refusal({}, ['--data', foreign]), /env is in the way/);
  chmodSync(foreign, 0o777);
  assert.match(await refusal({}, ['--data', foreign]), /anyone may write/);
});
