import assert from 'node:assert/strict';
import { describe, test } from 'node:test';

import { assertAccessible, consoleForSuite, press, visit } from '../support/browser.js';
import { Client } from '../support/index.js';

describe('signing in to the console, and its settings', () => {
  const { fleet, open } = consoleForSuite();

  test('a member signs in with a key, and sees only what their role allows', async (t) => {
    const member = await (await fleet.tenant()).user('member');
    const page = await open(t, null, '/settings');
    await assertAccessible(page);
    const signIn = async (key, slug) => {
      await page.getByLabel('Key').fill(key);
      await page.getByLabel('Tenant').fill(slug);
      await page.getByRole('button', { name: 'Sign in' }).click();
    };
    await signIn('wrong', member.slug);
    await page.getByText('That key is not valid.').waitFor();
    await signIn(member.key, 'another');
    await page.getByText('Enter the tenant that this key belongs to.').waitFor();
    await signIn(member.key, member.slug);
    await page.getByText('No notifications.').waitFor();
    assert.deepEqual(await page.locator('.tabs a').allTextContents(), ['Notifications']);
    assert.equal(await page.getByRole('link', { name: 'Fleet', exact: true }).count(), 0);

    await page.getByRole('button', { name: 'Sign out' }).click();
    await page.reload();
    await page.getByLabel('Key').waitFor();
  });

  test('a link signs the operator in and drops its key; a tenant is picked, and a reload keeps all', async (t) => {
    const [first, second] = [await fleet.tenant(), await fleet.tenant()];
    await second.user('manager', { name: 'Only in the second' });
    const page = await open(t, first, '/settings/users');
    assert.equal(page.url(), `${fleet.url}/settings/users?tenant=${first.slug}`);
    await page.getByLabel('Tenant', { exact: true }).selectOption(second.slug);
    await page.getByText('Only in the second').waitFor();
    await page.getByLabel('Role').selectOption('admin');
    await page.getByText('Nothing matches').waitFor();
    await page.reload();
    await page.getByText('Nothing matches').waitFor();
    assert.equal(await page.getByLabel('Tenant', { exact: true }).inputValue(), second.slug);
    await page.goto(`${fleet.url}/settings/users?tenant=misspelt`);
    await page.getByText(`This key opens no tenant “misspelt”. This is “${second.slug}”.`).waitFor();
  });

  test('an admin adds a user, is told which field is wrong, and gives them a key that works', async (t) => {
    const tenant = await fleet.tenant();
    await tenant.user('member', { email: 'taken@example.com' });
    const page = await open(t, await tenant.user('admin'), '/settings/users');
    const dialog = page.getByRole('dialog');
    await page.getByRole('button', { name: 'Add a user' }).click();
    await dialog.getByLabel('Name').fill('New colleague');
    await dialog.getByLabel('Email').fill('taken@example.com');
    await dialog.getByRole('button', { name: 'Save' }).click();
    await dialog.locator('[name=email][aria-invalid]').waitFor();
    await assertAccessible(page);
    await dialog.getByLabel('Email').fill('free@example.com');
    await dialog.getByRole('button', { name: 'Save' }).click();
    await page.getByRole('cell', { name: 'free@example.com' }).waitFor();

    await page.getByRole('link', { name: 'Keys' }).click();
    await page.getByRole('button', { name: 'Create a key' }).click();
    await dialog.getByLabel('User').selectOption({ label: 'New colleague' });
    await dialog.getByRole('button', { name: 'Save' }).click();
    const key = await dialog.locator('code').textContent();
    assert.equal((await new Client({ ...tenant, key }).get('/me')).user.name, 'New colleague');
  });

  test('a module is turned on, which the audit log shows; a read that fails is tried again', async (t) => {
    const tenant = await fleet.tenant();
    const page = await open(t, tenant, '/settings/modules');
    const row = page.getByRole('row', { name: 'ai_assistant' });
    await press(row, 'Turn on');
    await row.getByRole('button', { name: 'Turn off' }).waitFor();
    await assertAccessible(page);

    await page.route('**/api/audit-log?*', (route) => route.abort(), { times: 1 });
    await visit(page, '/settings/audit-log');
    await page.getByRole('row', { name: /Operator module.changed ai_assistant/ }).waitFor();
    for (const tab of ['audit-log', 'keys', 'notifications', 'tenant']) {
      await visit(page, `/settings/${tab}`);
      await assertAccessible(page);
    }
  });
});
