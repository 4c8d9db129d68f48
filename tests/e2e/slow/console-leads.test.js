import assert from 'node:assert/strict';
import { describe, test } from 'node:test';

import { assertAccessible, consoleForSuite, press, visit } from '../support/browser.js';
import { Pancake, PancakeApi, Receiver, lead, minutesAgo, until } from '../support/index.js';

const MARKUP = '<img src=x onerror="document.title=1"><b>Lead</b>';

describe('leads in the console', () => {
  const { fleet, open } = consoleForSuite({ settings: { HOOKFLEET_ALLOW_NETS: '127.0.0.1/32' } });

  test('the checklist leads from an empty fleet to a processed webhook', async (t) => {
    const page = await open(t, fleet.operator, '/');
    const dialog = page.getByRole('dialog');
    await press(page, 'Add a tenant');
    await dialog.getByLabel('Slug').fill('first');
    await dialog.getByLabel('Name').fill('First');
    await press(dialog, 'Save');
    await press(page, 'Connect Pancake');
    await dialog.getByLabel('Workspace id').fill('7');
    await press(dialog, 'Connect Pancake');
    await press(page, 'Send a sample lead');
    await page.getByText('Processed', { exact: true }).waitFor();
    await assertAccessible(page);
    await page.getByRole('link', { name: 'See what became of it' }).click();
    await page.getByRole('link', { name: 'Sample lead' }).waitFor();
  });

  test('a lead whose name is HTML stays text, from its search to its delivery and its ticket', async (t) => {
    const [api, receiver] = [await fleet.tenant(), await Receiver.forTest(t)];
    const pancake = await Pancake.connect(api, { telesales: 1 });
    const page = await open(t, api, '/events/endpoints');
    async function assertIsText(where = page) {
      await where.getByText('<b>Lead</b>').first().waitFor();
      assert.equal(await where.locator('main img, main b').count(), 0);
      await assertAccessible(where);
    }
    await press(page, 'Add an endpoint');
    await page.getByLabel('URL').fill(receiver.url);
    await page.getByLabel('Description').fill(MARKUP);
    await page.getByLabel('ticket.assigned').check();
    await press(page, 'Save');
    await page.getByText('whsec_').waitFor();
    await page.keyboard.press('Escape');
    await assertIsText();

    const { ticketId } = await pancake.event(lead(1, { name: MARKUP, note: MARKUP }));
    await pancake.event(lead(2));
    await visit(page, '/events');
    await page.getByLabel('Search').fill('<b>lead');
    await page.getByRole('link', { name: 'record-2' }).waitFor({ state: 'detached' });
    await page.getByRole('link', { name: 'record-1' }).click();
    await assertIsText();
    await page.getByRole('link', { name: 'ticket.assigned' }).click();
    await page.getByRole('cell', { name: '200', exact: true }).waitFor();
    await assertIsText();
    await press(page, 'Resend');
    await until('a second request', () => receiver.requests.filter(({ text }) => text.includes(ticketId)).length === 2);
    await visit(page, '/events/deliveries');
    await assertAccessible(page);

    const telesale = await open(t, pancake.branches[0].members[0], '/');
    await assertIsText(telesale);
    await telesale.getByRole('link', { name: MARKUP }).click();
    await press(telesale, 'Resolve');
    await telesale.getByText('Status changed').waitFor();
    await assertIsText(telesale);
    assert.equal((await api.get(`/tickets/${ticketId}`)).status, 'resolved');
  });

  test('the kill switch stops a lead, which is replayed from the audit tab', async (t) => {
    const api = await fleet.tenant();
    const pancake = await Pancake.connect(api, { branches: 0 });
    const page = await open(t, api, '/pancake');
    await press(page, 'Stop all leads');
    await press(page.getByRole('dialog'), 'Stop all leads');
    await page.getByText('The kill switch is stopping every lead').waitFor();
    await assertAccessible(page);
    assert.equal((await pancake.event(lead(1))).status, 'skipped_kill_switch');

    await visit(page, '/pancake/audit');
    await assertAccessible(page);
    await press(page, 'Let leads through');
    await page.locator('.banner').waitFor({ state: 'detached' });
    await press(page, 'Replay');
    await page.getByRole('cell', { name: 'Processed' }).waitFor();
  });

  test('a banner tells of a fetch that Pancake has throttled', async (t) => {
    const [api, double] = [await fleet.tenant(), await PancakeApi.forTest(t)];
    const path = `/integrations/${(await Pancake.connect(api, { branches: 0, ...double.fields })).id}`;
    double.intercept = () => ({ status: 429, headers: { 'retry-after': 600 }, json: { success: false } });
    await api.post(`${path}/backfill`, { from: `${minutesAgo(60)}Z`, to: `${minutesAgo(0)}Z` });
    await until('the wait', async () => (await api.get(`${path}/health`)).retryAt);
    await (await open(t, api, '/pancake')).getByText(/Pancake is limiting our requests\. The next try is in \d+ minutes/).waitFor();
  });

  test('a connection is set up, tested and backfilled, and shows no secret', async (t) => {
    const [api, double] = [await fleet.tenant({ timeZone: 'UTC' }), await PancakeApi.forTest(t)];
    const pancake = await Pancake.connect(api, { branches: 0, baseUrl: double.url });
    const page = await open(t, api, '/pancake/connection');
    await page.getByLabel('API key').fill(double.key);
    await page.getByLabel('VIP tags').fill('VIP\n Khách quen \n');
    await page.getByLabel('Allowed addresses').fill('nonsense');
    await press(page, 'Save');
    await page.locator('[name="config.ipAllowlist"][aria-invalid]').fill('127.0.0.0/8');
    await press(page, 'Save');
    await page.getByText('Leave it empty to keep the key').waitFor();
    const { config } = await api.get(`/integrations/${pancake.id}`);
    assert.deepEqual([config.vipTagNames, config.ipAllowlist], [['VIP', 'Khách quen'], ['127.0.0.0/8']]);
    await press(page, 'Test the connection');
    await page.getByText('Pancake accepts the key, and lists 1 source.').waitFor();
    assert.equal(await page.getByLabel('API key').inputValue(), '');
    assert.ok(!(await page.content()).includes(pancake.path));

    double.records = [lead(1, { modified_on: minutesAgo(30) })];
    await visit(page, '/pancake/health');
    assert.equal(await page.locator('.stat').count(), 6);
    await assertAccessible(page);
    await page.getByLabel('From').fill(minutesAgo(60).slice(0, 16));
    await page.getByLabel('To', { exact: true }).fill(minutesAgo(0).slice(0, 16));
    await press(page, 'Start the backfill');
    assert.equal((await api.settled(1))[0].origin, 'backfilled');
  });

  test('a branch is made, and a source is routed to it row by row; a change that fails goes back', async (t) => {
    const api = await fleet.tenant();
    const pancake = await Pancake.connect(api, { branches: 0 });
    const telesale = await api.user('member', { name: 'Sample telesale' });
    await api.put(`/integrations/${pancake.id}/sources/a%2Fb`, { name: 'Zalo' });
    const gone = await api.post('/branches', { name: 'Gone' });
    const page = await open(t, api, '/tickets/branches');
    await press(page, 'Add a branch');
    await page.getByLabel('Name').fill('North');
    await page.getByLabel('Sample telesale').check();
    await press(page, 'Save');
    await page.getByRole('cell', { name: 'North' }).waitFor();
    await assertAccessible(page);

    await visit(page, '/pancake/sources');
    const branch = page.getByLabel('Branch: Zalo');
    await branch.selectOption({ label: 'North' });
    await page.getByText('Saved').waitFor();
    await api.delete(`/branches/${gone.id}`);
    await branch.selectOption({ label: 'Gone' });
    await page.locator('td .error').waitFor();
    await assertAccessible(page);
    const { ticketId, branchId } = await pancake.event(lead(1, { source: ['a/b'] }));
    assert.equal(await branch.inputValue(), branchId);
    assert.equal((await telesale.get(`/tickets/${ticketId}`)).branchName, 'North');
  });
});
