import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, describe, it } from 'node:test';
import { fileURLToPath } from 'node:url';

import {
  OPERATOR_KEY, Pancake, Receiver, fleetForSuite, freePort, lead, request, scratchFolder, until,
} from './support/index.js';

const pathOf = (name) => fileURLToPath(new URL(`../../${name}`, import.meta.url));
const read = (name) => readFileSync(pathOf(name), 'utf8');
const promtool = (words, input) => execFileSync('promtool', words, { input, encoding: 'utf8' });

const TRACE = '4bf92f3577b34da6a3ce929d0e0e4736';
const SENDER_SPAN = '00f067aa0ba902b7';

describe('monitoring', () => {
  const fleet = fleetForSuite({ roles: [], settings: { HOOKFLEET_ALLOW_NETS: '127.0.0.1' } });
  const [collector, endpoint] = [new Receiver(), new Receiver(({ path }) => (path === '/broken' ? 500 : 200))];
  let api, pancake, workerUrl;

  before(async () => {
    await Promise.all([collector.listen(), endpoint.listen()]);
    const address = `127.0.0.1:${await freePort()}`;
    workerUrl = `http://${address}`;
    Object.assign(fleet.settings, { OTEL_EXPORTER_OTLP_ENDPOINT: collector.url, OTEL_EXPORTER_OTLP_HEADERS: 'x-team=a%20b' });
    await fleet.start('ingress');
    await fleet.start('worker', { HOOKFLEET_METRICS_LISTEN: address });
    await fleet.start('worker');
    api = await fleet.tenant();
    pancake = await Pancake.connect(api);
    await api.post('/endpoints', { url: endpoint.url, topics: ['ticket.assigned'] });
  });
  after(() => [collector, endpoint].forEach((receiver) => receiver.close()));

  const scrape = async () =>
    (await fleet.request('GET', '/metrics', { headers: { authorization: `Bearer ${OPERATOR_KEY}` } })).text;
  const scrapeUntil = (...lines) =>
    until(lines.join(', '), async () => {
      const text = await scrape();
      return lines.every((line) => text.includes(`\nhookfleet_${line}\n`)) && text;
    });
  const spans = () => collector.requests.flatMap(({ text }) => JSON.parse(text).resourceSpans[0].scopeSpans[0].spans);

  it("counts the whole fleet's work, in a form that Prometheus accepts", async () => {
    for (const body of [lead(1), lead(2), lead(2), '{']) await pancake.send(body);
    await fleet.request('POST', '/api/pancake/record/wrong', { body: '{}' });
    const text = await scrapeUntil(
      'webhook_requests_total{type="pancake.lead",outcome="accepted"} 4',
      'webhook_requests_total{type="pancake.lead",outcome="auth_failed"} 1',
      'events_total{type="pancake.lead",status="processed"} 2',
      'events_total{type="pancake.lead",status="skipped_duplicate"} 1',
      'events_total{type="pancake.lead",status="parse_error"} 1',
      'job_duration_seconds_bucket{queue="events",type="pancake.lead",le="+Inf"} 4',
      'outbound_calls_total{service="endpoint",operation="deliver",status="2xx"} 2',
      'queue_workers{queue="events"} 2',
      'scheduler_up 0',
      'tickets_auto_assigned_ratio 1',
      'connections{integration="pancake",status="CONNECTED",cause=""} 1',
    );
    promtool(['check', 'metrics'], text);
    for (const unbounded of [api.slug, pancake.id, '127.0.0.1']) assert.ok(!text.includes(unbounded), unbounded);
  });

  it("needs the operator key, but not at a role's own address", async () => {
    assert.equal((await fleet.request('GET', '/metrics')).status, 401);
    assert.equal((await request('GET', `${workerUrl}/healthz`)).status, 200);
    assert.equal((await request('GET', `${workerUrl}/api/queues`)).status, 404);
    assert.match((await request('GET', `${workerUrl}/metrics`)).text, /\nhookfleet_store_up{store="postgres"} 1\n/);
  });

  it('exports every metric that the board, the alerts and the manual name', async () => {
    const exported = [...(await scrape()).matchAll(/^# TYPE hookfleet_(\w+)/gm)].map(([, name]) => name);
    for (const file of ['ops/monitoring/grafana.json', 'ops/monitoring/alerts.yml']) {
      const named = [...read(file).matchAll(/hookfleet_(\w+)/g)].map(([, name]) => name.replace(/_bucket$/, ''));
      assert.ok(named.length > 15);
      assert.deepEqual(named.filter((name) => !exported.includes(name)), [], file);
    }
    const cells = read('docs/monitoring.md').match(/^\| `[^|]+/gm).join('');
    assert.deepEqual([...cells.matchAll(/`(\w+)`/g)].map(([, name]) => name).sort(), exported.sort());
  });

  it('has alerts that pass their tests and lead to runbooks, and a board whose queries parse', () => {
    promtool(['test', 'rules', pathOf('ops/monitoring/alerts.test.yml')]);
    const [alerts, tests] = [read('ops/monitoring/alerts.yml'), read('ops/monitoring/alerts.test.yml')];
    for (const [, name] of alerts.matchAll(/alert: (\w+)/g)) assert.ok(tests.includes(`alertname: ${name}\n`), name);
    const anchors = read('docs/runbooks.md').match(/(?<=^## ).+/gm).map((title) => title.toLowerCase().replace(/'/g, '').replace(/ /g, '-'));
    for (const [, anchor] of alerts.matchAll(/runbooks\.md#(.+)/g)) assert.ok(anchors.includes(anchor), anchor);

    const queries = JSON.parse(read('ops/monitoring/grafana.json')).panels.flatMap(({ targets = [] }) => targets);
    const rules = queries.map(({ expr }, n) => ({ record: `panel${n}`, expr: expr.replace(/\$__\w+/g, '5m') }));
    const file = join(scratchFolder(), 'board.yml');
    writeFileSync(file, JSON.stringify({ groups: [{ name: 'board', rules }] }));
    promtool(['check', 'rules', file]);
  });

  it("logs one id from webhook to commit, which is the trace's if the sender names none", async () => {
    const event = await pancake.event(lead(3), { traceparent: 'junk' });
    for (const role of ['ingress', 'worker']) await until(`the ${role}'s line`, () => fleet.logs(role).includes(`"job":"${event.id}"`));
    const delivery = await until('its delivery', () => endpoint.requests.find(({ text }) => text.includes(event.id)));
    assert.equal(delivery.headers.traceparent.split('-')[1], event.id.replace(/-/g, ''));
  });

  it("carries a sender's trace to the delivery, and exports its spans", async () => {
    const event = await pancake.event(lead(4), { traceparent: `00-${TRACE}-${SENDER_SPAN}-01` });
    const traced = await until('four spans', () => {
      const ours = spans().filter(({ traceId }) => traceId === TRACE);
      return ours.length === 4 && Object.fromEntries(ours.map((span) => [span.name, span]));
    });
    assert.equal(traced.webhook.parentSpanId, SENDER_SPAN);
    assert.equal(traced['pancake.lead'].parentSpanId, traced.webhook.spanId);
    assert.equal(traced.POST.parentSpanId, traced.delivery.spanId);
    const delivery = endpoint.requests.find(({ text }) => text.includes(event.id));
    assert.equal(delivery.headers.traceparent, `00-${TRACE}-${traced.POST.spanId}-01`);
    assert.deepEqual([collector.requests[0].path, collector.requests[0].headers['x-team']], ['/v1/traces', 'a b']);
  });

  it("carries an API call's trace, exports none that is not sampled, and shows an open breaker", async () => {
    const { id } = await api.post('/endpoints', { url: `${endpoint.url}/broken`, topics: ['ticket.no_telesales'] });
    const unsampled = `00-${'1'.repeat(32)}-${SENDER_SPAN}-00`;
    const job = { type: 'http', args: { endpointId: id, payload: {} }, maxAttempts: 10 };
    await api.call('POST', '/jobs', job, { traceparent: unsampled });
    await scrapeUntil('circuit_breaker_state{service="endpoint"} 2', 'outbound_calls_total{service="endpoint",operation="deliver",status="5xx"} 5');
    assert.match(endpoint.requests.at(-1).headers.traceparent, /^00-1{32}-[0-9a-f]{16}-00$/);
    assert.deepEqual(spans().filter(({ traceId }) => traceId === '1'.repeat(32)), []);
  });

  it('says which store is away, and reports the other', async () => {
    await fleet.stores.postgres.stop();
    await scrapeUntil('store_up{store="postgres"} 0', 'store_up{store="redis"} 1', 'queue_paused{queue="events"} 0');
  });
});
