import assert from 'node:assert/strict';
import { describe, test } from 'node:test';

import { assertAccessible, consoleForSuite, press, visit } from '../support/browser.js';
import { deadJob, defineFrail, mend } from '../support/dead.js';
import { Pancake, until } from '../support/index.js';

describe("the console's Fleet view", () => {
  const { fleet, open } = consoleForSuite({ roles: ['ingress', 'worker', 'scheduler'] });
  const ended = (api, id, state) => until(`a job to be ${state}`, async () => (await api.get(`/jobs/${id}`)).state === state);

  test('the first screen says what is wrong, and two clicks mend each thing', async (t) => {
    await defineFrail(fleet);
    const api = await fleet.tenant();
    const dead = [await deadJob(api), await deadJob(api)];
    await mend(fleet, api);
    await fleet.operator.post('/queues/sync/pause');

    const page = await open(t, api, '/', { colorScheme: 'dark' });
    await page.getByText('2 sql.frail jobs died').waitFor();
    await until('the charts', () => page.evaluate('globalThis.Chart && Object.keys(Chart.instances).length === 4'));
    await assertAccessible(page);
    await press(page.locator('.banner', { hasText: 'The queue sync is paused' }), 'Resume sync');
    await press(page, 'Replay all');
    await press(page.getByRole('dialog'), 'Replay all');
    for (const id of dead) await ended(api, id, 'succeeded');
    await page.getByText('All is well').waitFor();

    await press(page, 'Pause sync');
    await press(page.getByRole('dialog'), 'Pause');
    await page.getByText('The queue sync is paused').waitFor();
    assert.equal((await fleet.operator.get('/queues/sync')).paused, true);
    await fleet.operator.post('/queues/sync/resume');

    const files = await page.evaluate('[...performance.getEntriesByType("navigation"), ...performance.getEntriesByType("resource")].map((entry) => entry.toJSON())');
    const ours = files.filter(({ initiatorType }) => initiatorType !== 'fetch');
    assert.ok(ours.some(({ name }) => name.endsWith('/console/chart.js')));
    const bytes = ours.reduce((total, file) => total + file.encodedBodySize, 0);
    assert.ok(bytes > 50_000 && bytes < 150_000, `the first view is ${bytes} bytes`);
  });

  test("an admin sees only their tenant's dead jobs, and replays one, a selection and all that match", async (t) => {
    const [api, other] = [await fleet.tenant(), await fleet.tenant()];
    const oldestFirst = [await deadJob(api, { queue: 'spared' }), await deadJob(api), await deadJob(api), await deadJob(api)];
    const [spared, matched, selected, single] = oldestFirst;
    await deadJob(other);
    await mend(fleet, api);
    const page = await open(t, await api.user('admin'), '/fleet/dead');
    const rowOf = (id) => page.getByRole('row', { name: id.slice(-8) });
    assert.equal(await page.getByRole('checkbox').count(), 4);
    await assertAccessible(page);

    await press(rowOf(single), 'Replay');
    await rowOf(single).waitFor({ state: 'detached' });
    await rowOf(selected).getByRole('checkbox').check();
    await press(page, 'Replay 1 selected');
    await rowOf(selected).waitFor({ state: 'detached' });
    await page.getByLabel('Queue').fill('default');
    await rowOf(spared).waitFor({ state: 'detached' });
    await press(page, 'Replay all that match');
    await press(page.getByRole('dialog'), 'Replay all that match');
    for (const id of [single, selected, matched]) await ended(api, id, 'succeeded');
    assert.deepEqual((await api.get('/dlq')).map(({ id }) => id), [spared]);

    await visit(page, `/fleet/jobs/${single}`);
    await page.getByRole('row', { name: /mended/ }).waitFor();
    await assertAccessible(page);
  });

  test('a job and a schedule are added, and a cron is run', async (t) => {
    const api = await fleet.tenant();
    const page = await open(t, api, '/fleet/jobs');
    const dialog = page.getByRole('dialog');
    await press(page, 'Add a job');
    await dialog.getByLabel('Type').fill('noop');
    await press(dialog, 'Enqueue');
    await page.locator('.facts').getByText('Succeeded').waitFor();
    await visit(page, '/fleet/jobs');
    await assertAccessible(page);

    await visit(page, '/fleet/schedules');
    await press(page, 'Add a schedule');
    await dialog.getByLabel('Name').fill('Nightly');
    await dialog.getByLabel('Type').fill('noop');
    await dialog.getByLabel('Cron expression').fill('0 25 * * *');
    await press(dialog, 'Save');
    await dialog.getByText('cron is not valid').waitFor();
    await dialog.getByLabel('Cron expression').fill('0 2 * * *');
    await press(dialog, 'Save');
    await page.getByRole('row', { name: /Nightly.* in \d+ / }).waitFor();
    await assertAccessible(page);

    await visit(page, '/fleet/crons');
    const cron = page.getByRole('row', { name: 'test-event-cleanup' });
    await press(cron, 'Run now');
    await cron.getByText('Succeeded').waitFor();
    await assertAccessible(page);
  });

  test('a long number in a job reaches the API, and comes back, with every digit', async (t) => {
    const page = await open(t, await fleet.tenant(), '/fleet/jobs');
    const dialog = page.getByRole('dialog');
    await press(page, 'Add a job');
    await dialog.getByLabel('Type').fill('noop');
    await dialog.locator('textarea').fill('{"chatId": 1234567890123456789}');
    await press(dialog, 'Enqueue');
    await page.locator('pre').getByText('"chatId": 1234567890123456789').waitFor();
  });

  test('the overview tells of an outage at Pancake, and names Redis when that is away', async (t) => {
    const { id, api } = await Pancake.connect(await fleet.tenant(), { branches: 0 });
    await fleet.sql(`INSERT INTO hookfleet.outages (tenant_id, connection_id, silent_since, started_at)
      SELECT tenant_id, id, now(), now() FROM hookfleet.connections WHERE id = '${id}'`);
    const page = await open(t, api, '/fleet');
    await page.getByText("Pancake's webhooks have stopped").waitFor();
    await fleet.stores.redis.stop();
    t.after(() => fleet.stores.redis.start());
    await page.reload();
    await page.getByText('Redis is out of reach').waitFor();
  });

  test('on a phone, in Vietnamese, it fits and writes numbers that way', async (t) => {
    await fleet.redis('EVAL', "for n = 1, 1234 do redis.call('ZADD', KEYS[1], 9e12, n) end", 1, 'hf:{default}:delayed');
    const page = await open(t, fleet.operator, '/fleet', { locale: 'vi-VN', viewport: { width: 360, height: 740 } });
    await page.getByText('và 1.234 hẹn giờ').waitFor();
    assert.equal(await page.evaluate('document.documentElement.scrollWidth'), 360);
    await press(page, 'Trình đơn');
    await page.getByLabel('Ngôn ngữ').selectOption('en');
    await page.getByText('and 1,234 delayed').waitFor();
  });

  test('the overview opens while Postgres is away, and keeps its figures when the ingress goes', async (t) => {
    await fleet.stores.postgres.stop();
    const page = await open(t, fleet.operator, '/fleet');
    await page.getByText('Postgres is out of reach').waitFor();
    await fleet.stop('ingress');
    await page.getByText('Hookfleet is not answering').waitFor();
    assert.ok(await page.getByRole('row', { name: /^default/ }).isVisible());
  });
});
