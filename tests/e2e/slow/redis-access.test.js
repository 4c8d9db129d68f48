import assert from 'node:assert/strict';
import { test } from 'node:test';

import { Authority, Cluster, WebhookLoad, fleetForTest, freePort, until } from '../support/index.js';
import { readPage } from '../support/manual.js';
import { assertRunsJobs } from '../support/scheduled-jobs.js';

/** The rules that the manual gives, so that it cannot fall behind the scripts. */
function documentedRules() {
  return /ACL SETUSER hookfleet on '>PASSWORD'([^`]+)/.exec(readPage('deployment.md'))[1].match(/[^\s'\\]+/g);
}

async function assertStops(fleet, settings, pattern) {
  for (const role of ['ingress', 'worker']) {
    const { code, stderr } = await fleet.cli([role], settings);
    assert.equal(code, 1, stderr);
    assert.match(stderr, /^hookfleet: .*\n$/);
    assert.match(stderr, pattern);
  }
}

async function assertWorks(fleet, settings) {
  const { code, stderr } = await fleet.cli(['queues'], settings);
  assert.equal(code, 0, stderr);
}

test('rediss://', async (t) => {
  const [authority, stranger, port] = await Promise.all([Authority.create(), Authority.create(), freePort()]);
  const [ours, theirs] = await Promise.all([authority.issue('DNS:client'), stranger.issue('DNS:client')]);
  const fleet = await fleetForTest(t, {
    roles: [],
    redis: await authority.redisOptions(port, 'DNS:localhost'),
    settings: {
      REDIS_URL: `rediss://localhost:${port}`,
      HOOKFLEET_REDIS_CA_FILE: authority.file,
      HOOKFLEET_REDIS_CERT_FILE: ours.certificate,
      HOOKFLEET_REDIS_KEY_FILE: ours.key,
    },
  });
  const anonymous = { HOOKFLEET_REDIS_CERT_FILE: undefined, HOOKFLEET_REDIS_KEY_FILE: undefined };

  for (const [name, settings, pattern] of [
    ['an untrusted certificate', { HOOKFLEET_REDIS_CA_FILE: stranger.file }, /not trusted.*HOOKFLEET_REDIS_CA_FILE/],
    ["one that the system's store lacks", { HOOKFLEET_REDIS_CA_FILE: undefined }, /not trusted/],
    ['a CA file with no certificate', { HOOKFLEET_REDIS_CA_FILE: ours.key }, /holds no PEM certificate/],
    ['a wrong host name', { REDIS_URL: `rediss://127.0.0.1:${port}` }, /not for the host name 127.0.0.1/],
    ['a missing client certificate', anonymous, /wants a client certificate.*HOOKFLEET_REDIS_CERT_FILE/],
    ['a mismatched key', { HOOKFLEET_REDIS_KEY_FILE: theirs.key }, /does not hold the unencrypted key/],
    [
      "a stranger's client certificate",
      { HOOKFLEET_REDIS_CERT_FILE: theirs.certificate, HOOKFLEET_REDIS_KEY_FILE: theirs.key },
      /refuses our client certificate/,
    ],
  ]) {
    await t.test(`${name} stops a role with one line`, () => assertStops(fleet, settings, pattern));
  }

  await t.test('carries webhooks, across a restart of Redis', async (t) => {
    for (const role of ['ingress', 'worker']) await fleet.start(role);
    const load = await WebhookLoad.start(t, fleet);
    await fleet.stores.redis.kill();
    await fleet.stores.redis.start({ 'tls-auth-clients': 'no' });
    await load.flow();
    await load.audit();
    const huge = JSON.stringify({ id: 'huge', remarks: 'x'.repeat(900_000) });
    await load.pancake.event(huge);
    assert.equal(await fleet.count(`hookfleet.events WHERE octet_length(body) = ${huge.length}`), 1);
  });

  await t.test('trusts SSL_CERT_FILE, and needs no client certificate unless asked', () =>
    assertWorks(fleet, { ...anonymous, HOOKFLEET_REDIS_CA_FILE: undefined, SSL_CERT_FILE: authority.file }));
});

test("a Cluster's nodes, known by address, may hold the certificate of the URL's host", async (t) => {
  const authority = await Authority.create();
  const redis = Cluster.start();
  const fleet = await fleetForTest(t, { redis, postgres: false, roles: [] });
  const { masters } = await redis;

  // Each node gains a TLS port, and announces that one to clients.
  const ports = await Promise.all(masters.map(() => freePort()));
  for (const [n, master] of masters.entries()) {
    const options = await authority.redisOptions(ports[n], 'DNS:localhost');
    const more = { 'tls-auth-clients': 'no', 'cluster-announce-port': ports[n] };
    await master.call('CONFIG', 'SET', ...Object.entries({ ...options, ...more }).flat());
  }
  await until('the new ports to be known', async () => {
    const announced = (await masters[0].json('CLUSTER', 'SLOTS')).map(([, , [, port]]) => port);
    return ports.every((port) => announced.includes(port));
  });
  await assertWorks(fleet, { REDIS_URL: `rediss://localhost:${ports[0]}`, HOOKFLEET_REDIS_CA_FILE: authority.file });
});

test('an ACL user with the documented rules, in a numbered database', async (t) => {
  const fleet = await fleetForTest(t, { roles: [], redis: { requirepass: 'for the test alone' } });
  const [user, password] = ['hook:fleet@a', 'p@ss:w/rd %#?&é'];
  const urlWith = (secret, database = 3) =>
    `redis://${encodeURIComponent(user)}:${encodeURIComponent(secret)}@127.0.0.1:${fleet.stores.redis.port}/${database}`;
  await fleet.redis('ACL', 'SETUSER', user, 'on', `>${password}`, ...documentedRules());
  fleet.settings.REDIS_URL = urlWith(password);

  await t.test('runs the fleet, and is never refused', async (t) => {
    for (const role of ['ingress', 'worker']) await fleet.start(role, { HOOKFLEET_TENANT_WINDOW: 2 });
    const load = await WebhookLoad.start(t, fleet);
    await fleet.running('worker')[0].kill();
    await load.more();
    await fleet.start('worker');
    await load.audit();
    await assertRunsJobs(fleet);
    const { findings } = JSON.parse((await fleet.cli(['doctor', '--json'])).stdout);
    assert.deepEqual(findings.filter(({ check, status }) => check.startsWith('redis') && status !== 'ok'), []);
    await Promise.all([fleet.stop('ingress'), fleet.stop('worker')]);
    assert.deepEqual(await fleet.stores.redis.json('ACL', 'LOG'), []);
    assert.deepEqual((await fleet.redis('INFO', 'keyspace')).match(/db\d+/g), ['db3']);
  });

  await t.test('a wrong password, database or rule stops a role with one line', async () => {
    await assertStops(fleet, { REDIS_URL: urlWith('not-the-password') }, /WRONGPASS/);
    await assertStops(fleet, { REDIS_URL: `redis://127.0.0.1:${fleet.stores.redis.port}` }, /NOAUTH/);
    await assertStops(fleet, { REDIS_URL: urlWith(password, 99) }, /DB index/);
    await fleet.redis('ACL', 'SETUSER', user, '-time');
    await assertStops(fleet, {}, /cannot use Redis.*(can't run|ACL)/);
    await fleet.redis('ACL', 'SETUSER', user, 'resetkeys', '~other:*');
    await assertStops(fleet, {}, /NOPERM/);
    assert.doesNotMatch(fleet.logs(), /not-the-password|w\/rd|w%2Frd/);
  });
});
