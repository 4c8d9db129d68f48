import assert from 'node:assert/strict';
import { test } from 'node:test';

import { Authority, PgBouncer, WebhookLoad, fleetForTest, inParallel, lead, range, until } from '../support/index.js';
import { assertRunsJobs } from '../support/scheduled-jobs.js';

test('Postgres over TLS, with verify-full', async (t) => {
  const [authority, stranger] = await Promise.all([Authority.create(), Authority.create()]);
  const fleet = await fleetForTest(t, { roles: [] });
  const { postgres } = fleet.stores;
  await authority.secure(postgres, 'DNS:localhost');
  const urlFor = (host, { file }) =>
    `postgres://postgres@${host}:${postgres.port}/postgres?sslmode=verify-full&sslrootcert=${file}`;

  for (const [url, pattern] of [
    [urlFor('localhost', stranger), /^hookfleet: .*DATABASE_URL.*certificate verify failed.*\n$/],
    [urlFor('127.0.0.1', authority), /^hookfleet: .*DATABASE_URL.*does not match host name.*\n$/],
  ]) {
    const { code, stderr } = await fleet.cli(['worker'], { DATABASE_URL: url });
    assert.equal(code, 1);
    assert.match(stderr, pattern);
  }

  for (const role of ['ingress', 'worker']) await fleet.start(role, { DATABASE_URL: urlFor('localhost', authority) });
  const load = await WebhookLoad.start(t, fleet);
  await load.pancake.send(lead(999_999, { remarks: 'x'.repeat(900_000) }));
  await load.flow();
  await load.audit();
  assert.equal(await fleet.count('hookfleet.events WHERE octet_length(body) > 900000'), 1);
  const encrypted = `SELECT DISTINCT ssl FROM pg_stat_ssl JOIN pg_stat_activity USING (pid)
    WHERE application_name = 'hookfleet'`;
  assert.equal(await fleet.sql(encrypted), 't');
});

for (const fault of ['kill', 'freeze']) {
  test(`a multi-host URL follows a promotion, after a ${fault} of the primary`, async (t) => {
    const settings = { HOOKFLEET_STATEMENT_TIMEOUT_MS: 3000 };
    const fleet = await fleetForTest(t, { roles: [], settings });
    const primary = (fleet.stores.primary = fleet.stores.postgres);
    const standby = (fleet.stores.standby = await primary.standby());
    await primary.sql("ALTER SYSTEM SET synchronous_standby_names = 'standby'; SELECT pg_reload_conf()");
    await until('a synchronous standby', () => fleet.count("pg_stat_replication WHERE sync_state = 'sync'"));

    // The standby first shows that it is passed over; the primary first, that a silent host is.
    const hosts = (fault === 'kill' ? [standby, primary] : [primary, standby]).map(({ port }) => `127.0.0.1:${port}`);
    fleet.settings.DATABASE_URL = `postgres://postgres@${hosts}/postgres`;
    for (const role of ['ingress', 'worker', 'worker']) await fleet.start(role);
    const load = await WebhookLoad.start(t, fleet);

    await primary[fault]();
    await load.more();
    assert.equal(await standby.sql('SELECT pg_promote()'), 't');
    fleet.stores.postgres = standby;
    await load.flow();
    await load.audit();
    for (const found of await inParallel(range(8), () => load.api.get('/integrations'))) assert.equal(found.length, 1);
    await primary.kill();
  });
}

test('PgBouncer in transaction mode needs no setting', async (t) => {
  const fleet = await fleetForTest(t, { roles: [], migrate: false });
  const bouncer = await PgBouncer.start(fleet.stores.postgres, { default_pool_size: 2 });
  fleet.stores.bouncer = bouncer;
  fleet.settings.DATABASE_URL = bouncer.url;
  for (const { code, stderr } of await Promise.all(range(3).map(() => fleet.cli(['migrate'])))) {
    assert.equal(code, 0, stderr);
  }
  for (const role of ['ingress', 'worker', 'worker']) await fleet.start(role);
  const load = await WebhookLoad.start(t, fleet);

  await t.test("one tenant's role and identity never reach the next client", async () => {
    const other = await fleet.tenant();
    await inParallel(range(60), async (n) => {
      const connections = await (n % 2 ? other : load.api).get('/integrations');
      assert.equal(connections.length, n % 2 ? 0 : 1);
    });
    const leftovers = `SELECT current_user, coalesce(current_setting('hookfleet.tenant_id', true), ''),
      current_setting('statement_timeout')`;
    const seen = await inParallel(range(6), () => fleet.stores.postgres.sql(leftovers, bouncer.url));
    assert.deepEqual([...new Set(seen)], ['postgres||0']);
  });

  await t.test('schedules and jobs run through it', () => assertRunsJobs(fleet));

  await t.test('the outbox works through it', async () => {
    await fleet.stores.redis.kill();
    await load.more();
    assert.ok((await fleet.count('hookfleet.outbox')) > 0);
    await fleet.stores.redis.start();
    await load.flow();
  });

  await t.test('it may be restarted, and so may Postgres behind it', async () => {
    await bouncer.kill();
    await load.more();
    await bouncer.start({ server_login_retry: 1 });
    await load.flow();
    await fleet.stores.postgres.restart();
    await load.flow();
    await load.audit();
    assert.equal(await fleet.count('hookfleet.events WHERE attempts > 1'), 0);
  });
});
