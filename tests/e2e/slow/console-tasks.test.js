import assert from 'node:assert/strict';
import { describe, test } from 'node:test';

import { assertAccessible, consoleForSuite } from '../support/browser.js';
import { until } from '../support/index.js';

const MARKUP = '<img src=x onerror=alert(1)>';
const press = (scope, name) => scope.getByRole('button', { name, exact: true }).click();
const cardIn = (page, stage) => page.getByRole('region', { name: stage }).getByRole('listitem');

describe('tasks in the console', () => {
  const { fleet, open } = consoleForSuite();

  async function team() {
    const api = await fleet.tenant();
    const [first, second] = [await api.user('member', { name: 'First' }), await api.user('member', { name: 'Second' })];
    const task = await first.post('/tasks', { title: 'Renew the lease', assigneeId: second.userId, slaDeadline: '2020-01-01T10:00:30Z' });
    return { api, first, second, task, path: `/tasks/${task.id}` };
  }

  test('a member creates a task once although an answer is lost, finds it, and shares it', async (t) => {
    const { first, second } = await team();
    const page = await open(t, first, '/tasks/list', { timezoneId: 'Asia/Tokyo' });
    await page.route('**/api/tasks', (route) => route.fetch().then(() => route.abort()), { times: 1 });
    await press(page, 'New task');
    const dialog = page.getByRole('dialog');
    await dialog.getByLabel('Title').fill(`Gọi lại ${MARKUP}`);
    await dialog.getByLabel('Deadline').fill('2040-03-08T17:00');
    await press(dialog, 'Save');
    await page.getByRole('link', { name: MARKUP }).waitFor();
    const made = await first.get('/tasks', { scope: 'mine' });
    assert.deepEqual(made.map(({ slaDeadline }) => Date.parse(slaDeadline)), [Date.parse('2040-03-08T08:00Z')]);
    await assertAccessible(page);

    await page.getByLabel('Search').fill('goi lai');
    await page.getByText('Renew the lease').waitFor({ state: 'detached' });
    await page.getByRole('link', { name: MARKUP }).click();
    await press(page, 'Add a contributor');
    await dialog.getByLabel('Person').selectOption({ label: 'Second' });
    await press(dialog, 'Save');
    await page.getByRole('cell', { name: 'Second' }).waitFor();
    await assertAccessible(page);

    const theirs = await open(t, second, `/tasks/task/${made[0].id}`, { locale: 'vi-VN' });
    await theirs.getByText('bạn chỉ xem được').waitFor();
    assert.equal(await theirs.locator('main').getByRole('button').count(), 0);
  });

  test('a card moves by drag and by keyboard, at once, and goes back if that is refused', async (t) => {
    const { first, path } = await team();
    const page = await open(t, first, '/tasks/board', { colorScheme: 'dark' });
    const stored = (stage) => until(stage, async () => (await first.get(path)).workflowStage === stage);
    const settled = () => page.getByRole('img', { name: 'Saving' }).waitFor({ state: 'detached' });
    await assertAccessible(page);
    await cardIn(page, 'To do').dragTo(page.getByRole('region', { name: 'In progress' }));
    await stored('in_progress');
    await settled();

    /** Holds the next write back, until the function that it returns is called. */
    async function hold(then) {
      let release;
      const released = new Promise((resolve) => (release = resolve));
      await page.route(`**/api${path}`, (route) => released.then(() => then(route)), { times: 1 });
      return release;
    }
    const proceed = await hold((route) => route.continue());
    await page.keyboard.press('Shift+ArrowRight');
    await page.keyboard.press('Shift+ArrowRight');
    const spinner = cardIn(page, 'Done').getByRole('img', { name: 'Saving' });
    const delays = await spinner.evaluate((element) => element.getAnimations().map(({ effect }) => effect.getTiming().delay));
    assert.ok(Math.max(...delays) < 200);
    assert.equal((await first.get(path)).workflowStage, 'in_progress');
    proceed();
    await stored('done');
    await settled();

    const refuse = await hold((route) => route.fulfill({ status: 403, json: { error: { message: 'not today' } } }));
    await press(page, 'Move to Review');
    await cardIn(page, 'Review').waitFor();
    refuse();
    await page.getByText('could not be moved: not today').waitFor();
    await cardIn(page, 'Done').waitFor();

    await page.route(`**/api${path}`, (route) => route.fetch().then(() => route.abort()), { times: 1 });
    await press(page, 'Move to Review');
    await page.getByText('“Renew the lease” is in Review.').waitFor();
  });

  test('of two people who edit one task, the later may cancel, reload or force', async (t) => {
    const { first, second, task, path } = await team();
    const [early, late] = [await open(t, first, `/tasks/task/${task.id}`), await open(t, second, `/tasks/task/${task.id}`)];
    const formOf = (page) => page.getByRole('dialog', { name: 'Edit the task' });
    const conflict = late.getByRole('dialog', { name: 'This task has changed' });
    async function submit(page, fields) {
      for (const [label, value] of Object.entries(fields)) await formOf(page).getByLabel(label).fill(value);
      await press(formOf(page), 'Save');
    }
    async function editEarly(fields) {
      await press(early, 'Edit');
      await submit(early, fields);
      await early.getByRole('heading', { name: fields.Title }).waitFor();
    }

    await press(late, 'Edit');
    await editEarly({ Title: 'Early one' });
    await submit(late, { Title: 'Late one' });
    await conflict.getByRole('row', { name: 'Title Early one Late one' }).waitFor();
    await conflict.getByText('First saved it').waitFor();
    await assertAccessible(late);
    await press(conflict, 'Cancel');
    await late.getByText('Your edit has not been saved.').waitFor();
    assert.equal(await formOf(late).getByLabel('Title').inputValue(), 'Late one');

    await submit(late, {});
    await press(conflict, 'Reload');
    await formOf(late).locator('[value="Early one"]').waitFor();
    assert.equal((await first.get(path)).title, 'Early one');

    await editEarly({ Title: 'Early two', Description: 'Kept' });
    await submit(late, { Title: 'Late two' });
    await press(conflict, 'Force save');
    await late.getByRole('heading', { name: 'Late two' }).waitFor();
    const { title, description, slaDeadline } = await first.get(path);
    assert.deepEqual([title, description, slaDeadline], ['Late two', 'Kept', task.slaDeadline]);
  });

  test('an admin deletes a task, and restores it', async (t) => {
    const { api, first, task, path } = await team();
    const page = await open(t, api, `/tasks/task/${task.id}`);
    await press(page, 'Delete');
    await press(page.getByRole('dialog'), 'Delete');
    await page.getByRole('link', { name: 'Deleted' }).click();
    await page.getByRole('cell', { name: task.title }).waitFor();
    await assertAccessible(page);
    await press(page, 'Restore');
    await page.getByText('No task has been deleted.').waitFor();
    assert.equal((await first.get(path)).isDeleted, false);
  });
});
