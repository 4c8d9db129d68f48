import assert from 'node:assert/strict';
import { describe, it } from 'node:test';

import { Pancake, fleetForSuite, inParallel, lead, range, until } from './support/index.js';

function tally(values) {
  const counts = {};
  for (const value of values) counts[value] = (counts[value] ?? 0) + 1;
  return counts;
}

const phone = (n) => `091${String(n).padStart(7, '0')}`;

describe('leads', () => {
  const fleet = fleetForSuite({
    roles: ['ingress', 'worker', 'worker', 'worker'],
    settings: { HOOKFLEET_BATCH_SIZE: 20 }, // so that the workers' batches overlap
  });

  async function connect(options, tenant) {
    const api = await fleet.tenant(tenant);
    return { api, pancake: await Pancake.connect(api, options) };
  }

  async function ticketOf(pancake, body) {
    const event = await pancake.event(body);
    assert.equal(event.status, 'processed');
    return event.ticketId && pancake.api.get(`/tickets/${event.ticketId}`);
  }

  const noticesOf = (ticket) =>
    fleet.rows(`SELECT topic, recipient_id FROM hookfleet.notifications WHERE subject_id = '${ticket.id}'`);

  /** Sends them all at once, and returns their events and those of the `earlier` webhooks. */
  async function flood(pancake, bodies, earlier = 0) {
    await inParallel(bodies, (body) => pancake.send(body), 48);
    return pancake.api.settled(earlier + bodies.length);
  }

  it('makes an account, a contact and an assigned ticket with its note, log and notice', async () => {
    const { api, pancake } = await connect();
    const ticket = await ticketOf(pancake, lead(1, { note: 'Gọi lại <b>chiều</b>' }));
    const [branch] = pancake.branches;
    assert.deepEqual(
      [ticket.reason, ticket.branchId, ticket.assigneeId],
      ['new_account', branch.id, branch.telesales[0]],
    );
    assert.match(ticket.note, /Name: Sample lead 1\nPhone: 0900000001\n.*\nNote: Gọi lại <b>chiều<\/b>$/);
    assert.match(new Date(ticket.dueAt).toISOString(), /T16:59:59.000Z$/);
    assert.equal((await api.get(`/accounts/${ticket.accountId}`)).normalizedPhone, '+84900000001');
    assert.equal(await fleet.count(`hookfleet.contacts WHERE account_id = '${ticket.accountId}'`), 1);
    assert.equal(await fleet.count(`hookfleet.ticket_log WHERE ticket_id = '${ticket.id}'`), 1);
    assert.deepEqual(await noticesOf(ticket), [{ topic: 'ticket.assigned', recipient_id: ticket.assigneeId }]);
  });

  it("follows the tenant's region and time zone", async () => {
    const { api, pancake } = await connect({}, { phoneRegion: 'US', timeZone: 'Pacific/Honolulu' });
    const ticket = await ticketOf(pancake, lead(1, { phone_number: '(415) 555-2671' }));
    assert.equal((await api.get(`/accounts/${ticket.accountId}`)).normalizedPhone, '+14155552671');
    assert.match(new Date(ticket.dueAt).toISOString(), /T09:59:59.000Z$/);
  });

  it('makes a ticket only for news', async () => {
    const { pancake } = await connect();
    const vip = { tag_names: [' vip'] };
    const changes = [{}, { name: 'Renamed' }, { source: ['new'] }, vip, {}, vip, { phone_number: phone(1) }];
    const reasons = [];
    for (const [minute, change] of changes.entries())
      reasons.push((await ticketOf(pancake, lead(1, { minute, ...change })))?.reason ?? null);
    assert.deepEqual(reasons, ['new_account', null, 'new_source', 'new_vip_tag', null, null, 'phone_changed']);
    assert.equal((await pancake.event(lead(1, { minute: 5 }))).status, 'skipped_stale');
  });

  it('keeps a malformed body byte for byte, with its cause', async () => {
    const { pancake } = await connect();
    const event = await pancake.event(Buffer.from('7b22ff00', 'hex'));
    assert.equal(event.status, 'parse_error');
    assert.match(event.errorMessage, /not JSON/);
    assert.equal(await fleet.sql(`SELECT body FROM hookfleet.events WHERE id = '${event.id}'`), '\\x7b22ff00');
  });

  it('flags a test lead on its event and its ticket', async () => {
    const { pancake } = await connect();
    const { id } = await ticketOf(pancake, lead(1, { is_test: true }));
    const rows = 'hookfleet.tickets t JOIN hookfleet.events e ON e.id = t.event_id';
    assert.equal(await fleet.count(`${rows} WHERE t.id = '${id}' AND t.is_test AND e.is_test`), 1);
  });

  it('skips inactive telesales, and tells the admins of a ticket that nobody gets', async () => {
    const { api, pancake } = await connect({ telesales: 2 });
    const [first, second] = pancake.branches[0].telesales;
    await api.patch(`/users/${first}`, { isActive: false });
    assert.equal((await ticketOf(pancake, lead(1))).assigneeId, second);
    await api.patch(`/users/${second}`, { isActive: false });
    assert.deepEqual(await noticesOf(await ticketOf(pancake, lead(2))), [
      { topic: 'ticket.no_telesales', recipient_id: null },
    ]);
    assert.deepEqual(await noticesOf(await ticketOf(pancake, lead(3, { source: ['unseen'] }))), [
      { topic: 'ticket.unmapped_branch', recipient_id: null },
    ]);
    assert.equal(await fleet.count("hookfleet.sources WHERE source_id = 'unseen' AND is_active"), 1);
  });

  it('stores what each switch turns away, to be replayed once it is on again', async () => {
    const { api, pancake } = await connect();
    const own = `/integrations/${pancake.id}`;
    const switches = [
      ['skipped_source_disabled', (on) => api.put(`${own}/sources/src-0`, { isActive: on })],
      ['skipped_kill_switch', (on) => api.patch(own, { status: on ? 'CONNECTED' : 'PAUSED' })],
      ['skipped_kill_switch', (on) => api.patch(`/workspaces/${api.slug}/modules/pancake_integration`, { enabled: on })],
    ];
    for (const [n, [status, turn]] of switches.entries()) {
      await turn(false);
      const event = await pancake.event(lead(n));
      assert.equal(event.status, status);
      await turn(true);
      await api.post(`/events/${event.id}/replay`);
      await until('the replay', async () => (await api.get(`/events/${event.id}`)).ticketId);
    }
  });

  it('applies one of the copies that arrive together', async () => {
    const { api, pancake } = await connect();
    const events = await flood(pancake, range(400).map((n) => lead(n >> 2)));
    assert.deepEqual(tally(events.map((event) => event.status)), { processed: 100, skipped_duplicate: 300 });
    const originals = new Map(events.filter((e) => e.status === 'processed').map((e) => [e.recordId, e.id]));
    for (const copy of events.filter((event) => event.status === 'skipped_duplicate'))
      assert.equal(copy.duplicateOf, originals.get(copy.recordId));
    assert.equal((await api.all('/tickets')).length, 100);
  });

  it('makes one account of the records that bring one phone at once', async () => {
    const { api, pancake } = await connect();
    await flood(pancake, range(400).map((n) => lead(n, { phone_number: phone(n >> 2) })));
    assert.deepEqual([(await api.all('/accounts')).length, (await api.all('/tickets')).length], [100, 100]);
  });

  it('leaves each record with its latest phone when records swap theirs at once', async () => {
    const { pancake } = await connect();
    const version = (n, minute, number) => lead(n, { minute, phone_number: phone(number) });
    await flood(pancake, range(100).map((n) => version(n, 0, n)));
    const swaps = range(100).flatMap((n) => [version(n, 1, 1000 + n), version(n, 2, n ^ 1)]);
    const events = await flood(pancake, swaps, 100);
    assert.deepEqual(events.filter((e) => !['processed', 'skipped_stale'].includes(e.status)), []);
    const links = await fleet.rows(`
      SELECT normalized_phone AS phone, primary_phone AS contact FROM hookfleet.lead_records
      JOIN hookfleet.accounts ON id = account_id JOIN hookfleet.contacts USING (account_id)
      WHERE connection_id = '${pancake.id}' ORDER BY substr(record_id, 8)::int`);
    const expected = range(100).map((n) => `+84${phone(n ^ 1).slice(1)}`);
    assert.deepEqual(links, expected.map((number) => ({ phone: number, contact: number })));
  });

  it('gives every telesale of every branch the same share', async () => {
    const { api, pancake } = await connect({ branches: 3, telesales: 4 });
    await flood(pancake, range(600).map((n) => lead(n, { source: [`src-${n % 3}`] })));
    const shares = pancake.branches.flatMap((branch) => branch.telesales.map((id) => [id, 50]));
    const tickets = await api.all('/tickets');
    assert.deepEqual(tally(tickets.map((ticket) => ticket.assigneeId)), Object.fromEntries(shares));
  });
});
