import assert from 'node:assert/strict';
import { describe, test } from 'node:test';

import { fleetForSuite, fleetForTest, range } from './support/index.js';

const EMPTY = { roles: [], migrate: false };

const SHAPE = `
  SELECT relname || ' ' || relkind::text FROM pg_class WHERE relnamespace = 'hookfleet'::regnamespace
  UNION ALL SELECT proname FROM pg_proc WHERE pronamespace = 'hookfleet'::regnamespace ORDER BY 1`;

const linesOf = (stdout, state) => stdout.split('\n').filter((line) => line.startsWith(state));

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
