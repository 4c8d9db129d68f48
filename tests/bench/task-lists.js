// How long each list of tasks takes through the API, under row security, in one large tenant.
//
//   node tests/bench/task-lists.js [TASKS]
//
// The busy member is assigned the oldest 1% of the tasks, which is the worst place for them, and
// contributes to another 1%. The author created a third of all. The newcomer has three.
// It prints the p95 of each list for each caller, and exits with 1 if any is 100 ms or more.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';

import { postgresProgram } from '../e2e/support/postgres.js';
import { Fleet, range } from '../e2e/support/index.js';

const LIMIT_MS = 100;
const SAMPLES = 20;
const tasks = Number(process.argv[2] ?? 500_000);
const idOf = (n) => `00000000-0000-4000-8000-${String(n).padStart(12, '0')}`;

function fill(fleet, slug, { busy, author, newcomer }) {
  const id = (n) => `('00000000-0000-4000-8000-' || lpad((${n})::text, 12, '0'))::uuid`;
  const pick = (words, n) => `(string_to_array('${words}', ','))[1 + ${n} % ${words.split(',').length}]`;
  const sql = `
    SELECT id AS tenant FROM hookfleet.tenants WHERE slug = '${slug}' \\gset
    INSERT INTO hookfleet.users (id, tenant_id, name, role, kind, is_active)
    SELECT ${id('n')}, :'tenant', n, 'member', 'user', true FROM generate_series(0, 498) n;
    INSERT INTO hookfleet.tasks (tenant_id, id, created_at, title, description, assignee_id, created_by,
      engagement_id, status, workflow_stage, priority, sla_deadline, work_item_type, work_item_id, is_deleted)
    SELECT :'tenant', gen_random_uuid(), now() - (${tasks} - n) * interval '1 min',
      ${pick('Gọi lại,Gửi báo giá,Ký hợp đồng,Hẹn gặp,Nhắc thanh toán,Khảo sát,Bàn giao', 'n')} || ' khách ' || n,
      'Hồ sơ lô' || n % 211 || CASE WHEN n < ${tasks} / 20 THEN ' tồn đọng' ELSE '' END,
      CASE WHEN n <= ${tasks} / 100 THEN '${busy.userId}' WHEN n <= ${tasks} / 100 + 3 THEN '${newcomer.userId}' ELSE ${id('n % 499')} END,
      CASE WHEN n % 3 = 0 THEN '${author.userId}' ELSE ${id('n % 491')} END,
      ${id('n / 2500')}, status, hookfleet.stage_of(status), ${pick('low,medium,high', 'n / 7')},
      now() + (n::bigint * 7919 % 100000 - 20000) * interval '1 min', 'dossier', ${id('n / 10')}, n % 53 = 0
    FROM generate_series(1, ${tasks}) n, LATERAL (SELECT ${pick('pending,in_progress,review,completed,completed,cancelled', 'n / 3')} AS status) s;
    INSERT INTO hookfleet.task_contributors (tenant_id, task_id, user_id, role)
    SELECT tenant_id, id, CASE WHEN n % 100 = 0 THEN '${busy.userId}' ELSE ${id('n % 499')} END, 'helper'
    FROM (SELECT *, row_number() OVER () AS n FROM hookfleet.tasks) numbered WHERE n % 5 = 0;
    VACUUM ANALYZE; CHECKPOINT;`;
  // Not through fleet.sql(), which would give up before this is done.
  execFileSync(postgresProgram('psql'), ['-Xq', '-v', 'ON_ERROR_STOP=1', fleet.stores.postgres.url], { input: sql });
}

const LISTS = {
  'all': '/tasks',
  'mine': '/tasks?scope=mine',
  'created': '/tasks?scope=created',
  'contributed to': '/tasks?scope=contributed',
  'by status': '/tasks?status=review',
  'by priority, none found': '/tasks?priority=urgent',
  'by engagement': `/tasks?engagementId=${idOf(1)}`,
  'by work item': `/tasks?workItemType=dossier&workItemId=${idOf(7)}`,
  'board': '/tasks/board',
  'board of an engagement': `/tasks/board?engagementId=${idOf(1)}`,
  'nearing their SLA': '/tasks?sla=nearing',
  'past their SLA': '/tasks?sla=passed',
  'search, one task': '/tasks?q=khach+1234',
  'search, 0.5% of tasks': '/tasks?q=lo17',
  'search, the oldest 5%': '/tasks?q=ton+dong',
  'search, 14%': '/tasks?q=goi+lai',
  'search, every task': '/tasks?q=khach',
};

/** Asks for the first page and the second in turn. */
async function p95(client, path) {
  const times = [];
  for (let cursor; times.length <= SAMPLES;) {
    const began = performance.now();
    const { status, text, json } = await client.call('GET', cursor ? `${path}${path.includes('?') ? '&' : '?'}cursor=${cursor}` : path);
    times.push(performance.now() - began);
    assert.equal(status, 200, text);
    cursor = !cursor && json.nextCursor;
  }
  return times.slice(1).sort((a, b) => a - b)[Math.ceil(0.95 * SAMPLES) - 1]; // the first warms the cache
}

const fleet = new Fleet();
try {
  await fleet.open({ roles: ['ingress'] });
  const api = await fleet.tenant();
  const [busy, author, newcomer] = await Promise.all(range(3).map(() => api.user()));
  const callers = { busy, author, newcomer, admin: await api.user('admin') };
  fill(fleet, api.slug, callers);

  const line = (label, cells) => console.log(label.padEnd(32) + cells.map((cell) => cell.padStart(10)).join(''));
  line(`p95 in ms, ${await fleet.count('hookfleet.tasks')} tasks`, Object.keys(callers));
  for (const [label, path] of Object.entries(LISTS)) {
    const times = [];
    for (const client of Object.values(callers)) times.push(await p95(client, path));
    line(label, times.map((ms) => ms.toFixed(1)));
    if (Math.max(...times) >= LIMIT_MS) process.exitCode = 1;
  }
} finally {
  await fleet.close();
}
