import assert from 'node:assert/strict';
import { after, before, describe, test } from 'node:test';

import { assertAccessible, consoleForSuite } from '../support/browser.js';
import { Jira, JiraSite, Nango, START_FIELD, issue, recordType, until } from '../support/index.js';

const MARKUP = '<img src=x onerror=alert(1)>';
const press = (scope, name) => scope.getByRole('button', { name, exact: true }).click();
const follow = (page, name) => page.locator('main').getByRole('link', { name, exact: true }).click();
const row = (page, name) => page.getByRole('row', { name });

/** Fills in the topmost dialog by its labels, and sends it. A list of one is an option to pick. */
async function submit(page, fields, label = 'Save') {
  const dialog = page.getByRole('dialog').last();
  for (const [name, value] of Object.entries(fields)) {
    const control = dialog.getByLabel(name, { exact: true });
    await (Array.isArray(value) ? control.selectOption({ label: value[0] }) : control.fill(value));
  }
  await press(dialog, label);
}

describe('integrations and load in the console', () => {
  const nango = new Nango();
  const settings = { HOOKFLEET_ALLOW_NETS: '127.0.0.1' };
  before(async () => Object.assign(settings, (await nango.listen()).settings));
  const { fleet, open } = consoleForSuite({ settings });
  after(() => nango.close());

  test('an admin connects from the catalogue, and tests, syncs, pauses and disconnects', async (t) => {
    const site = Object.assign(await new JiraSite('datacenter').listen(), { issues: [issue(1), issue(2)] });
    t.after(() => site.close());
    const api = await fleet.tenant();
    const page = await open(t, await api.user('admin'), '/integrations/catalogue');
    await assertAccessible(page);
    await press(page, 'Connect Jira');
    await submit(page, { Site: site.url, Deployment: ['Data Center'], 'API token': 'wrong' }, 'Connect');
    await press(page.getByRole('dialog', { name: 'Signing secret' }), 'Close');
    await press(page, 'Test');
    await page.getByText('The test failed').waitFor();
    await page.locator('.banner.bad').waitFor();
    await assertAccessible(page);

    await press(page, 'Configure');
    await submit(page, { 'API token': new Jira(api, {}).token });
    await press(page, 'Test');
    await page.getByText('The connection works.').waitFor();
    await press(page, 'Configure');
    await submit(page, { 'Field of start dates': ['Start date'] });
    await press(page, 'Sync now');
    await page.getByText('Synced 2 records.').waitFor();
    await press(page, 'Turn off: Polling');
    await page.getByRole('button', { name: 'Turn on: Polling' }).waitFor();
    const [{ config, pollingEnabled }] = await api.get('/integrations');
    assert.deepEqual([config.startDateField, pollingEnabled], [START_FIELD, false]);

    await follow(page, 'Catalogue');
    await press(page, 'Connect Webhook');
    await submit(page, { Name: 'billing', 'Signing secret': 'the-secret-of-billing', 'Signature scheme': ['github'], Job: '{"type": "noop"}' }, 'Connect');
    await press(page, 'Pause');
    await press(page, 'Resume');
    await page.getByRole('button', { name: 'Pause' }).waitFor();
    await press(page, 'Disconnect');
    await press(page.getByRole('dialog'), 'Disconnect');
    await page.getByText('Disconnected').waitFor();
    await follow(page, 'Connections');
    await row(page, 'Webhook billing Disconnected').waitFor();
    await assertAccessible(page);
  });

  test('a record type is made and filled through Nango, and an entity shows whence each value comes', async (t) => {
    const api = await fleet.tenant();
    const page = await open(t, await api.user('admin', { name: 'The admin' }), '/integrations/record-types');
    await press(page, 'Add a record type');
    await submit(page, { Key: 'person', Project: 'CRM', Fields: 'city\nage: number required' });
    await row(page, 'age number Required').waitFor();
    await assertAccessible(page);
    await follow(page, 'Record types');
    await row(page, /person.*CRM/).waitFor();
    await assertAccessible(page);

    await follow(page, 'Catalogue');
    await press(page, 'Connect HubSpot');
    await submit(page, { Models: 'Contact: person' }, 'Connect');
    const remote = nango.visit(await page.getByRole('link', { name: 'Authorize' }).getAttribute('href'));
    remote.put('Contact', [{ id: 'first', city: MARKUP, age: 30 }, { id: 'second', age: 'old' }]);
    await nango.notify(fleet, remote, { type: 'auth', operation: 'creation' });
    await until('the authorization', async () => (await api.get('/integrations'))[0].status === 'CONNECTED');
    await page.reload();
    await press(page, 'Sync now');
    await row(page, /Contact second/).waitFor();

    await follow(page, 'See its entities');
    await row(page, MARKUP).waitFor();
    await assertAccessible(page);
    await follow(page, 'first');
    await press(page, 'Override age');
    await submit(page, { Value: '31' });
    await row(page, /age 31 Overridden The admin.*In hubspot: 30/).waitFor();
    await assertAccessible(page);
    await press(page, 'Return to source');
    await row(page, 'age 30 hubspot').waitFor();
  });

  test('a manager sees why a change would fail, mends it, compares before and after, and merges', async (t) => {
    const api = await fleet.tenant();
    await recordType(api, 'person', { email: 'string', number: { type: 'string', protected: true } });
    const page = await open(t, await api.user('manager'), '/integrations/changes', { colorScheme: 'dark' });
    assert.equal(await page.getByRole('link', { name: 'Connections' }).count(), 0);
    await assertAccessible(page);
    await press(page, 'Draft a change');
    await submit(page, { Title: 'Tidy up' });
    await press(page, 'Remove a field');
    await submit(page, { Field: ['number'] });
    await row(page, 'Remove “number” Fails').waitFor();
    assert.ok(await page.getByRole('button', { name: 'Merge' }).isDisabled());
    await press(page, 'Remove');
    await page.getByText('No operations yet.').waitFor();

    await press(page, 'Rename a field');
    await submit(page, { Field: ['email'], 'New name': 'mail' });
    const renamed = row(page, /^email string mail string.*Renamed/);
    await renamed.waitFor();
    await press(page, 'Add a field');
    await submit(page, { Field: 'age', Type: ['number'] });
    await row(page, 'age number Added').waitFor();
    await assertAccessible(page);
    await press(page, 'Merge');
    await press(page.getByRole('dialog'), 'Merge');
    await page.getByText('What it did to person').waitFor();
    await renamed.waitFor();
    assert.deepEqual((await api.get('/record-types/person')).schema.fields.map(({ name }) => name), ['mail', 'number', 'age']);
  });

  test('a manager adds an assignee, opens their day, and books as much as governance allows', async (t) => {
    const api = await fleet.tenant();
    await (await Jira.connect(api)).tell(issue(1, 'account-1', { summary: MARKUP }));
    const page = await open(t, await api.user('manager'), '/load/map');
    await page.getByText('There is nobody yet.').waitFor();
    await follow(page, 'Show them');
    await row(page, 'Unknown assignee').waitFor();
    await assertAccessible(page);
    await press(page, 'Add the assignee');
    await submit(page, { Name: 'Engineer' });
    await page.getByText('Nothing matches').waitFor();
    await until('the load', async () => (await api.get('/load', { from: '2025-03-12' }))[0].days[0].totalLoadPercent === 50);

    await page.goto('/load/map?from=2025-03-11');
    await page.getByRole('button', { name: 'Engineer, Mar 11, 2025: 0%' }).press('ArrowRight');
    await page.keyboard.press('Enter');
    await row(page, MARKUP).waitFor();
    await page.reload();
    await row(page, MARKUP).waitFor();
    await assertAccessible(page);
    await press(page.getByRole('dialog'), 'Add an allocation');
    await page.getByRole('dialog', { name: 'Add an allocation' }).waitFor();
    await submit(page, { 'Percent of each day': '70' });
    await page.getByText('The load on Mar 12, 2025 would be 120%, which is over the hard cap of 110%.').waitFor();
    await submit(page, { 'Percent of each day': '55' });
    await page.getByText('Above 100%, say why').waitFor();
    await submit(page, { Justification: 'The launch' });
    await row(page, /55%.*The launch/).waitFor();
    await page.keyboard.press('Escape');
    await page.getByRole('button', { name: 'Engineer, Mar 12, 2025: 105%, Overloaded' }).waitFor();
    await assertAccessible(page);

    for (const [tab, text] of [['Allocations', 'The launch'], ['People', 'account-1']]) {
      await follow(page, tab);
      await row(page, text).waitFor();
      await assertAccessible(page);
    }
  });
});
