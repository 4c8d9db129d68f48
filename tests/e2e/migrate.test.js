import assert from 'node:assert/strict';
import { describe, test } from 'node:test';

import { Pancake, fleetForSuite, fleetForTest, lead, range, run, until } from './support/index.js';
import { ROOT } from './support/manual.js';

const EMPTY = { roles: [], migrate: false };

const SHAPE = `
  SELECT relname || ' ' || relkind::text FROM pg_class WHERE relnamespace = 'hookfleet'::regnamespace
  UNION ALL SELECT proname FROM pg_proc WHERE pronamespace = 'hookfleet'::regnamespace ORDER BY 1`;

const linesOf = (stdout, state) => stdout.split('\n').filter((line) => line.startsWith(state));

test('no released migration has been edited', async () => {
  const { code, stdout } = await run(['sha256sum', '--check', '--quiet', 'migrations/released.sha256'], { cwd: ROOT });
  assert.equal(code, 0, `${stdout}Add a migration instead. If nobody runs that release yet, commit, and run ops/record-release.`);
});

describe('migrate', () => {
  const fleet = fleetForSuite(EMPTY);
  let databases = 0;

  /** A new database, as functions that run a command and SQL on it. */
  async function database() {
    const name = `db${++databases}`;
    await fleet.sql(`CREATE DATABASE ${name}`);
    const DATABASE_URL = fleet.stores.postgres.urlFor('postgres', name);
    const cli = (...words) => fleet.cli(words, { DATABASE_URL });
    const migrate = async (...words) => {
      const { code, stdout, stderr } = await cli('migrate', ...words);
      assert.equal(code, 0, stderr);
      return stdout;
    };
    return { cli, migrate, sql: (query) => fleet.stores.postgres.sql(query, DATABASE_URL) };
  }

  test('applies what is pending, and nothing the second time', async () => {
    const { migrate } = await database();
    const pending = linesOf(await migrate('status'), 'pending');
    assert.ok(pending.length > 0);
    assert.equal(linesOf(await migrate(), 'applied').length, pending.length);
    assert.deepEqual(linesOf(await migrate('up'), 'applied'), []);
    assert.deepEqual(linesOf(await migrate('status'), 'pending'), []);
  });

  test('applies each migration once when several run at once', async () => {
    const { migrate } = await database();
    const outputs = await Promise.all(range(6).map(() => migrate()));
    assert.deepEqual(linesOf(outputs.join(''), 'applied'), linesOf(await migrate('status'), 'applied'));
  });

  test('goes down any number of steps, and up again to the same schema', async () => {
    const { migrate, sql } = await database();
    const count = linesOf(await migrate(), 'applied').length;
    const shape = await sql(SHAPE);
    for (let steps = 1; steps <= count; steps++) {
      assert.equal(linesOf(await migrate('down', steps), 'undone').length, steps);
      if (steps === count) assert.equal(await sql(SHAPE), 'migrations r\nmigrations_pkey i');
      await migrate();
      assert.equal(await sql(SHAPE), shape);
    }
  });

  test('a role refuses an older schema, and says what to run', async () => {
    const { cli, migrate } = await database();
    const expectRefusals = async () => {
      for (const role of ['ingress', 'worker']) {
        const { code, stderr } = await cli(role);
        assert.equal(code, 1, role);
        assert.match(stderr, /run `hookfleet migrate`/);
      }
    };
    await expectRefusals();
    await migrate();
    await migrate('down', 1);
    await expectRefusals();
  });

  test('a history that is not its own is refused, however long it is', async () => {
    const { cli, migrate, sql } = await database();
    await migrate();
    await sql("UPDATE hookfleet.migrations SET name = '002_of_a_fork' WHERE version = 2");
    for (const words of [['worker'], ['migrate'], ['migrate', 'status'], ['migrate', 'down', 1]]) {
      const { code, stderr } = await cli(...words);
      assert.equal(code, 1, words.join(' '));
      assert.match(stderr, /has the migration 002_of_a_fork where this program has 002_connections/);
    }
  });
});

test('roles run on after an additive migration, and after another only take webhooks', async (t) => {
  const fleet = await fleetForTest(t, { roles: [], settings: { HOOKFLEET_LEASE_MS: 1000 } });
  const apply = (name, isAdditive) => fleet.sql(`INSERT INTO hookfleet.migrations (version, name, is_additive)
    SELECT max(version) + 1, '${name}', ${isAdditive} FROM hookfleet.migrations`);
  const TOO_OLD = /the migration renames_a_column, which this program is too old for: upgrade hookfleet/;

  await apply('adds_a_table', true);
  const others = [await fleet.start('worker'), await fleet.start('scheduler')];
  await fleet.start('ingress');
  const tenant = await fleet.tenant();
  const pancake = await Pancake.connect(tenant);
  assert.equal((await pancake.event(lead(1))).status, 'processed');
  assert.match((await fleet.cli(['migrate', 'status'])).stdout, /applied 1 more, which this one can run with/);

  await apply('renames_a_column', false);
  for (const role of others) {
    role.mayFail = true;
    assert.equal((await role.ended()).code, 1);
    assert.match(role.stderr, TOO_OLD);
  }
  await until('the API to refuse', async () => /must be upgraded/.test((await tenant.call('GET', '/events')).text));
  await pancake.send(lead(2));
  for (const command of ['ingress', 'migrate', 'doctor']) {
    const { code, stdout, stderr } = await fleet.cli([command]);
    assert.equal(code, 1, command);
    assert.match(stdout + stderr, TOO_OLD);
  }

  await fleet.sql("DELETE FROM hookfleet.migrations WHERE name = 'renames_a_column'");
  await fleet.start('worker');
  await until('the API to answer', async () => (await tenant.call('GET', '/events')).status === 200);
  await tenant.settled(2);
});

test('without CREATEROLE, migrate prints SQL for a DBA, which is then enough', async (t) => {
  const fleet = await fleetForTest(t, { ...EMPTY, redis: false });
  await fleet.sql('CREATE ROLE "Owner" LOGIN; CREATE DATABASE crm OWNER "Owner"');
  const settings = { DATABASE_URL: fleet.stores.postgres.urlFor('Owner', 'crm') };

  const refused = await fleet.cli(['migrate'], settings);
  assert.equal(refused.code, 1);
  await fleet.sql(refused.stderr.match(/have a DBA run: (.*;)/)[1]);
  const retried = await fleet.cli(['migrate'], settings);
  assert.equal(retried.code, 0, retried.stderr);
});
