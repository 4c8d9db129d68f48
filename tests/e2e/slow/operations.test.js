// The manual's pages on backups, TLS and scaling, followed as they are written.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';

import { Authority, Pancake, Postgres, Process, Redis, fleetForTest, freePort, lead, range, run, scratchFolder, until } from '../support/index.js';
import { adapt, blocksOf, runShell, startShell } from '../support/manual.js';
import { Stock } from '../support/stock.js';

const MIB = 1 << 20;

test('a backup is restored onto new servers, with its data, jobs and keys', async (t) => {
  const [backUp, restorePostgres, restoreRedis, check] = blocksOf('backup.md');
  const stock = await Stock.forTest(t);
  const fleet = await fleetForTest(t, { settings: stock.settings, redis: { 'repl-diskless-sync-delay': 0 } });
  await stock.fill(fleet);
  const cwd = scratchFolder('backup');
  await runShell(t, backUp, { env: fleet.settings, cwd });
  await fleet.stop('ingress');

  for (const store of Object.values(fleet.stores)) await store.close();
  const [postgres, redis] = [await Postgres.start(), new Redis(scratchFolder('redis'), await freePort(), {})];
  fleet.stores = { postgres, redis };
  const urls = { DATABASE_URL: postgres.urlFor('hookfleet', 'hookfleet'), REDIS_URL: redis.url };
  await runShell(t, restorePostgres + restoreRedis, { env: { ...urls, admin_url: postgres.url, redis_dir: redis.folder }, cwd });
  await redis.start();
  assert.match(await runShell(t, check, { env: urls, cwd }), /opens every stored secret \([1-9]/);

  Object.assign(fleet.settings, urls);
  fleet.sql = (statements) => postgres.sql(statements, urls.DATABASE_URL);
  fleet.rows = async (query) => JSON.parse(await fleet.sql(`SELECT coalesce(json_agg(q), '[]') FROM (${query}) q`));
  await fleet.start('ingress');
  await stock.assertIntact(fleet);
});

/** Debian's nginx, as any user, with `site` where its own configuration includes the enabled sites. */
async function startNginx(t, site) {
  const folder = scratchFolder('nginx');
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path ${kind};`);
  writeFileSync(join(folder, 'nginx.conf'),
    `daemon off; master_process off; pid nginx.pid; events {} http { access_log off; ${temporary.join(' ')} ${site} }`);
  const nginx = new Process(['nginx', '-p', folder, '-c', 'nginx.conf', '-e', 'stderr'], { env: { PATH: `${process.env.PATH}:/usr/sbin` } });
  t.after(() => nginx.stop());
  return nginx;
}

test('behind nginx, webhooks come over TLS with their size and their true address', async (t) => {
  const port = await freePort();
  const samples = { 'https://hooks.example.com': `https://127.0.0.1:${port}` };
  const [settings, check] = [blocksOf('tls.md', 'ini')[0], blocksOf('tls.md').at(-1)].map((code) => adapt(code, samples));
  const given = Object.fromEntries(settings.trim().split('\n').map((line) => line.split('=')));
  const fleet = await fleetForTest(t, { settings: { ...given, HOOKFLEET_STORE_TIMEOUT_MS: 20_000, HOOKFLEET_LEASE_MS: undefined } });
  const api = await fleet.tenant();
  const pancake = await Pancake.connect(api);

  const authority = await Authority.create();
  const { certificate, key } = await authority.issue('IP:127.0.0.1');
  const cwd = scratchFolder('client');
  const nginx = await startNginx(t, adapt(blocksOf('tls.md', 'nginx')[0], {
    'listen 443': `listen 127.0.0.1:${port}`,
    '127.0.0.1:8080': `127.0.0.1:${fleet.port}`,
    '/etc/ssl/hookfleet/fullchain.pem': certificate,
    '/etc/ssl/hookfleet/key.pem': key,
    '/var/log/nginx': cwd,
  }));
  const env = { CURL_CA_BUNDLE: authority.file, PATH: process.env.PATH };
  await nginx.until('nginx to answer', async () => (await run(['bash', '-c', check], { env })).stdout.includes('"status":"ok"'));

  const { webhookUrl } = await api.get(`/integrations/${pancake.id}`);
  const send = async (size) => {
    const curl = ['curl', '-so', '/dev/null', '-w', '%{http_code}', '--interface', '127.0.0.2', '-H', 'X-Forwarded-For: 127.0.0.3'];
    return (await run([...curl, '--data-binary', '@-', webhookUrl], { env, input: JSON.stringify(lead(1)).padEnd(size) })).stdout;
  };
  assert.deepEqual([await send(25 * MIB), await send(25 * MIB + 1)], ['200', '413']);
  const [event] = await api.settled(1, { seconds: 90 });
  assert.deepEqual([event.status, event.address], ['processed', '127.0.0.2']);

  const log = await runShell(t, 'cat hookfleet.log', { cwd });
  assert.match(log, /^127\.0\.0\.2 .* POST 200 /m);
  assert.ok(!log.includes(pancake.path.split('/').at(-1)), 'the token is in the log');
});

test('the scaling script adds workers while jobs wait, and removes them afterwards', async (t) => {
  const fleet = await fleetForTest(t, { roles: ['ingress'], settings: { HOOKFLEET_BATCH_SIZE: 2 } });
  await fleet.sql(`CREATE SCHEMA IF NOT EXISTS hookfleet_jobs; CREATE TABLE public.opened ();
    CREATE FUNCTION hookfleet_jobs.await(tenant text, args jsonb) RETURNS void LANGUAGE plpgsql AS $$ BEGIN
      WHILE NOT EXISTS (SELECT FROM public.opened) LOOP PERFORM pg_sleep(0.05); END LOOP; END $$`);
  await (await fleet.tenant()).post('/jobs/batch', { jobs: range(20).map(() => ({ type: 'sql.await' })) });

  const [script, start] = blocksOf('scaling.md');
  const cwd = scratchFolder('scaling');
  writeFileSync(join(cwd, 'scale-workers'), script, { mode: 0o755 });
  const shell = startShell(t, `exec ${start}`, { env: { ...fleet.settings, EVERY: 0.2, TOO_OLD: 1, MOST: 2 }, cwd });
  const untilWorkers = (count) => shell.until(`${count} workers`, async () => (await fleet.operator.get('/queues/default')).workers === count);
  await untilWorkers(2);
  await fleet.sql('INSERT INTO public.opened DEFAULT VALUES');
  await until('the jobs', async () => (await fleet.count("hookfleet.jobs WHERE state = 'succeeded'")) === 20);
  await untilWorkers(0);
  await shell.stop();
});
