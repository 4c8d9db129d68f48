import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';

import { Pancake, fleetForSuite, inParallel, lead, range, scratchFolder } from './support/index.js';

describe('imports', () => {
  const fleet = fleetForSuite();
  const folder = scratchFolder('imports');
  const cli = (api, ...words) => fleet.cli(['import', ...words, '--tenant', api.slug]);

  function importing(kind, api, content, ...options) {
    const file = join(folder, `${randomUUID()}.csv`);
    writeFileSync(file, Array.isArray(content) ? content.join('\r\n') : content);
    return cli(api, kind, file, ...options);
  }

  async function succeeds(running) {
    const { code, stdout, stderr } = await running;
    assert.equal(code, 0, stderr);
    return stdout;
  }

  describe('of accounts', () => {
    const accounts = (...given) => importing('accounts', ...given);
    const stored = async (api) => (await api.all('/accounts'))
      .map((each) => `${each.normalizedPhone} ${each.displayName} ${each.email} ${each.consent.marketing}`).sort();

    it('stores the good rows, reports the others, and changes nothing the second time', async () => {
      const api = await fleet.tenant();
      const rows = [
        'Name;Phone;E-mail;Marketing;Note', 'Hoa;900000001;hoa@example.com;yes', 'Bad;12345', 'Rounded;8.49E+10',
        'Mai;0900000002;;maybe', ';+84 90 000 0003;N/A', 'Hoa again;0900000001;;FALSE', 'Lan;0900000004;lan', 'Nobody',
      ];
      const trial = await accounts(api, rows, '--dry-run');
      assert.deepEqual(await stored(api), []);
      const { code, stdout, stderr } = await accounts(api, rows);
      assert.equal(code, 1);
      assert.equal(stdout, 'Rows read: 8. Accounts created: 3, updated: 0, unchanged: 1. Rejected: 4.\n');
      assert.deepEqual([trial.stderr, trial.stdout.endsWith(stdout)], [stderr, true]);
      assert.match(stderr, /^Ignored columns: "Note"\nline 3: phone "12345".*\nline 4: .*rounded.*\nline 5: marketing.*\nline 8: warning: email.*\nline 9: phone is empty\n$/);
      assert.deepEqual(await stored(api), ['+84900000001 Hoa hoa@example.com false', '+84900000003 null null true', '+84900000004 Lan null true']);

      const before = [await api.get('/accounts'), await api.get('/audit-log')];
      assert.match((await accounts(api, rows)).stdout, /created: 0, updated: 0, unchanged: 4/);
      assert.deepEqual([await api.get('/accounts'), await api.get('/audit-log')], before);
    });

    it('fills what an account lacks and opts it out, but overwrites nothing', async () => {
      const [api, other] = [await fleet.tenant(), await fleet.tenant()];
      const first = ['name,phone,marketing', 'Hoa,0900000001,no', ',0900000002,yes'];
      for (const tenant of [api, other]) await succeeds(accounts(tenant, first));
      const second = ['name,phone,email,marketing', 'Other,0900000001,a@example.com,yes', 'Mai,0900000002,,no'];
      assert.match(await succeeds(accounts(api, second, '--dry-run')), /updated: 2/);
      assert.deepEqual(await stored(api), await stored(other));
      assert.match(await succeeds(accounts(api, second)), /updated: 2/);
      assert.deepEqual(await stored(api), ['+84900000001 Hoa a@example.com false', '+84900000002 Mai null false']);
      assert.deepEqual(await stored(other), ['+84900000001 Hoa null false', '+84900000002 null null true']);
    });

    it('keeps the opt-out of a row whose e-mail address is of no use, and warns', async () => {
      const api = await fleet.tenant();
      const unusable = ['không có', 'a@b.c; d@e.f', `${'a'.repeat(500)}@b.c`];
      const { code, stderr } = await accounts(api, ['name,phone,email,marketing', ...unusable.map((email, n) => `Hoa,090000000${n},${email},no`)]);
      assert.equal(code, 0, stderr);
      assert.match(stderr, /^line 2: warning: email "không có" is not an e-mail address, and is left out\nline 3: warning: .*\nline 4: warning: .*\n$/);
      assert.deepEqual(await stored(api), range(3).map((n) => `+8490000000${n} Hoa null false`));
    });

    it('takes a null mark for no name, but not a name that looks like one', async () => {
      const api = await fleet.tenant();
      await succeeds(accounts(api, ['name,phone', 'NULL,0900000001', '#N/A,0900000002', 'Na,0900000003']));
      assert.deepEqual((await stored(api)).map((line) => line.split(' ')[1]), ['null', 'null', 'Na']);
    });

    it('reads standard input', async () => {
      const api = await fleet.tenant();
      await succeeds(fleet.cli(['import', 'accounts', '-', '--tenant', api.slug], {}, { input: 'name,phone\nHoa,0900000001' }));
      assert.deepEqual(await stored(api), ['+84900000001 Hoa null true']);
    });

    it('takes a file that is not Unicode for Windows-1258 only in Vietnam', async () => {
      const content = Buffer.from('name,phone\nNguy\xEA\xDEn,+84900000001', 'latin1');
      const [here, abroad] = [await fleet.tenant(), await fleet.tenant({ phoneRegion: 'US' })];
      assert.match((await accounts(here, content)).stderr, /read as windows-1258/);
      assert.match((await accounts(abroad, content)).stderr, /name its encoding/);
      await succeeds(accounts(abroad, content, '--encoding', 'cp1258'));
      for (const api of [here, abroad]) assert.deepEqual(await stored(api), ['+84900000001 Nguyễn null true']);
    });

    it('makes one account for each phone beside a worker that takes the same ones', async () => {
      const api = await fleet.tenant();
      const pancake = await Pancake.connect(api, { telesales: 1 });
      const leads = range(400).map((n) => lead(n * 15));
      const rows = ['name,phone,marketing', ...range(6000).reverse().map((n) => `Imported,${lead(n).phone_number},no`)];
      await Promise.all([succeeds(accounts(api, rows)), succeeds(accounts(api, rows)), inParallel(leads, (each) => pancake.send(each))]);
      for (const { status } of await api.settled(leads.length)) assert.match(status, /^(processed|skipped_opt_out)$/);
      const counts = await fleet.sql(`SELECT count(*), count(contacts), count(*) FILTER (WHERE consent = '{"marketing": false}')
        FROM hookfleet.accounts LEFT JOIN hookfleet.contacts ON account_id = id
        WHERE accounts.tenant_id = (SELECT id FROM hookfleet.tenants WHERE slug = '${api.slug}')`);
      assert.equal(counts, '6000|6000|6000');
    });
  });

  describe('of assignments', () => {
    const assignments = (...given) => importing('assignments', ...given);
    const idOf = (stdout) => stdout.match(/import undo (\S+)/)[1];
    const ids = range(4).map(() => randomUUID());

    it('keeps ids and history, and defaults what is missing', async () => {
      const api = await fleet.tenant();
      const { userId } = await api.user('member', { email: 'hoa@example.com' });
      const rows = [
        'id,title,assignee_id,status,priority,sla_deadline,work_item_type,work_item_id,source,created_by,completed_by,created_at,updated_at,completed_at,is_deleted',
        `${ids[0]},,NULL,In Progress,,,,,,,,2021-01-01,,,f`,
        `${ids[1].toUpperCase()},Old,HOA@example.com,completed,high,25/03/2020 17:00,dossier,${ids[3]},"{""a"": 1}",${userId},${userId},`
          + '2020-01-01 00:00:00+00,2020-02-01 00:00:00.123456+00,2020-01-31T00:00Z,FALSE',
        `${ids[2]},Gone,,,,,,,,,,,,,t`,
      ];
      assert.match(await succeeds(assignments(api, rows, '--dry-run')), /created: 3/);
      assert.deepEqual(await api.get('/tasks'), []);
      await succeeds(assignments(api, rows));
      const [bare, whole] = await api.get('/tasks');
      assert.deepEqual([bare.id, bare.title, bare.workflowStage], [ids[0], `Assignment #${ids[0].slice(0, 8)}`, 'in_progress']);
      assert.deepEqual(whole, {
        id: ids[1], title: 'Old', description: '', status: 'completed', workflowStage: 'done', priority: 'high',
        assigneeId: userId, engagementId: null, slaDeadline: '2020-03-25T10:00:00+00:00', workItemType: 'dossier',
        workItemId: ids[3], source: { a: 1 }, createdBy: userId, updatedBy: null, completedBy: userId, isDeleted: false,
        createdAt: '2020-01-01T00:00:00+00:00', updatedAt: '2020-02-01T00:00:00.123456+00:00', completedAt: '2020-01-31T00:00:00+00:00',
      });
      assert.equal((await api.get('/deleted-tasks'))[0].title, 'Gone');

      await api.patch(`/tasks/${bare.id}`, { title: 'Named', updatedAt: bare.updatedAt });
      assert.equal(await succeeds(assignments(api, rows)), 'Rows read: 3. Tasks created: 0, already there: 3.\n');
      assert.equal((await api.get(`/tasks/${bare.id}`)).title, 'Named');
    });

    it('stores nothing if any row is bad, and reports each', async () => {
      const [api, stranger] = [await fleet.tenant(), await (await fleet.tenant()).user()];
      const good = ['id,status,assignee_id,source', ...range(1500).map(() => randomUUID()), ids[0]];
      const foreign = `${ids[2]},,${stranger.userId}`;
      const { code, stderr } = await assignments(api, [...good, ids[0], '7', `${ids[1]},lost`, foreign, `${ids[3]},,,{`]);
      assert.equal(code, 1);
      assert.match(stderr, /^line 1503: .* on line 1502 too\nline 1504: id "7".*\nline 1505: status.*\nline 1506: assignee_id.*\nline 1507: source.*\n.*nothing was imported\n$/);
      assert.deepEqual(await api.get('/tasks'), []);
      assert.match(await succeeds(assignments(api, [good[0], foreign], '--drop-unknown-users')), /unknown user: 1/);
      assert.equal((await api.get(`/tasks/${ids[2]}`)).assigneeId, null);
    });

    it('refuses dates that could be day-first or month-first, until it is told', async () => {
      const api = await fleet.tenant({ timeZone: 'UTC' });
      const rows = ['id,sla_deadline', `${ids[0]},03/04/2031`];
      const { code, stderr } = await assignments(api, rows);
      assert.equal(code, 1);
      assert.match(stderr, /line 2: .*sla_deadline.*--date-order dmy or --date-order mdy/);
      await succeeds(assignments(api, rows, '--date-order', 'mdy'));
      await succeeds(assignments(api, [rows[0], `${ids[1]},03/04/2031`, `${ids[2]},13/04/2031`]));
      const days = (await api.get('/tasks', { dueBefore: '2032-01-01' })).map((task) => task.slaDeadline.slice(5, 10));
      assert.deepEqual(days, ['03-04', '04-03', '04-13']);
    });

    it('is undone without touching other tasks, and keeps edited ones unless forced', async () => {
      const [api, other] = [await fleet.tenant(), await fleet.tenant()];
      const id = idOf(await succeeds(assignments(api, ['id', ...ids.slice(0, 3)])));
      await succeeds(assignments(api, ['id', ...ids]));
      await succeeds(assignments(other, ['id', ...ids]));
      const own = await api.post('/tasks', { title: 'Own' });
      await api.patch(`/tasks/${ids[0]}`, { title: 'Edited', force: true });
      await api.post(`/tasks/${ids[1]}/contributors`, { userId: (await api.user()).userId, role: 'helper' });
      const left = async () => (await api.get('/tasks')).map((task) => task.id).sort();

      assert.equal((await cli(other, 'undo', id)).code, 1);
      await succeeds(cli(api, 'undo', id, '--dry-run', '--force'));
      const { stdout, stderr } = await cli(api, 'undo', id);
      assert.match(stdout, /removed: 1, kept: 2/);
      assert.ok(stderr.includes(`kept: ${ids[0]} "Edited"`) && stderr.includes(ids[1]), stderr);
      assert.deepEqual(await left(), [ids[0], ids[1], ids[3], own.id].sort());
      await succeeds(cli(api, 'undo', id, '--force'));
      assert.deepEqual(await left(), [ids[3], own.id].sort());
      assert.equal((await other.get('/tasks')).length, 4);

      const [last, ...more] = (await succeeds(cli(api, 'list'))).match(/^[\da-f-]{36}/gm);
      assert.deepEqual(more, []);
      await fleet.sql(`UPDATE hookfleet.task_imports SET created_at = now() - interval '31 days' WHERE id = '${last}'`);
      assert.match((await cli(api, 'undo', last)).stderr, /last 30 days/);
    });
  });

  it('names what is wrong with the command', async () => {
    const api = await fleet.tenant();
    for (const [running, status, message] of [
      [cli(api, 'people', 'x.csv'), 2, /accounts, assignments/],
      [cli(api, 'accounts', 'x.csv', '--force'), 2, /does not take --force/],
      [fleet.cli(['import', 'accounts', 'x.csv']), 2, /--tenant is required/],
      [cli({ slug: 'nobody' }, 'accounts', 'x.csv'), 1, /no tenant "nobody"/],
      [cli(api, 'accounts', join(folder, 'x.csv')), 1, /x\.csv: cannot be read: No such file/],
      [cli(api, 'accounts', folder), 1, /Is a directory/],
    ]) {
      const { code, stderr } = await running;
      assert.equal(code, status, stderr);
      assert.match(stderr, message);
    }
  });
});
