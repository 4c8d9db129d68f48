import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { describe, it } from 'node:test';

import { Client, Receiver, draft, fleetForSuite, freePort, inParallel, op, range, recordType, until } from './support/index.js';

const namesIn = ({ schema }) => schema.fields.map((field) => field.name);

async function refused(reply, status, pattern) {
  const { status: actual, text, json } = await reply;
  assert.equal(actual, status, text);
  assert.match(json.error.message, pattern);
  return json.error;
}

describe('changes', () => {
  const fleet = fleetForSuite({ roles: ['ingress', 'worker', 'worker'], settings: { HOOKFLEET_ALLOW_NETS: '127.0.0.1' } });

  async function desk() {
    const api = await fleet.tenant();
    const task = await recordType(api, 'task', { number: { type: 'string', protected: true }, state: 'string' });
    const incident = await recordType(api, 'incident', { title: 'string' }, { projectId: task.projectId, baseType: 'task' });
    return { api, task, incident, names: async () => namesIn(await api.get('/record-types/incident')) };
  }

  async function addOperation(api, path, [opType, payload]) {
    const [target] = await api.get(`${path}/targets`);
    return api.call('POST', `${path}/patch-ops`, { targetId: target.id, opType, payload });
  }

  it('runs each operation once, and keeps one snapshot and the whole history', async () => {
    const { api, incident, names } = await desk();
    assert.deepEqual(incident.inheritedFields.map((field) => [field.name, field.definedBy]), [['number', 'task'], ['state', 'task']]);
    const path = await draft(api, incident, op.rename('title', 'summary'), op.add('impact'));
    assert.equal((await api.post(`${path}/execute`)).status, 'Draft');
    const stamped = await api.get(`${path}/patch-ops`);
    assert.ok(stamped.every((each) => each.executedAt));
    assert.deepEqual(stamped[0].previousSnapshot, incident.schema);
    await refused(api.call('DELETE', `${path}/patch-ops/${stamped[0].id}`), 409, /executed/);
    await refused(api.call('DELETE', path), 409, /executed/);

    await addOperation(api, path, op.set('summary', { required: true }));
    assert.deepEqual(await api.post(`${path}/merge`), await api.get(path));
    assert.deepEqual(await names(), ['summary', 'impact']);
    assert.deepEqual((await api.get(`${path}/patch-ops`)).slice(1), stamped);
    assert.deepEqual((await api.get(`${path}/snapshots`)).map((each) => each.schema), [incident.schema]);
    const history = await api.get('/record-types/incident/history');
    assert.deepEqual(history.map((each) => [each.version, each.operations.map(({ opType }) => opType)]), [
      [3, ['set_field']], [2, ['rename_field', 'add_field']], [1, []],
    ]);
    assert.deepEqual(history[0].schema.fields[0], { name: 'summary', type: 'string', required: true, protected: false, sourceField: 'title' });

    await refused(api.call('POST', `${path}/merge`), 409, /Merged/);
    await refused(addOperation(api, path, op.add('late')), 409, /Merged/);
    await assert.rejects(fleet.sql("UPDATE hookfleet.record_type_snapshots SET schema = '{}'"), /immutable/);
  });

  it('writes only the status of a change that fails, which can then be mended', async () => {
    const { api, incident, names } = await desk();
    const path = await draft(api, incident, op.add('impact'), op.remove('number'));
    const error = await refused(api.call('POST', `${path}/merge`), 422, /^remove_field "number" on incident failed: .* protected by task$/);
    const { status, error: stored } = await api.get(path);
    assert.deepEqual([status, stored, await names(), await api.get(`${path}/snapshots`)], ['ValidationFailed', error.message, ['title'], []]);
    assert.ok((await api.get(`${path}/patch-ops`)).every((each) => !each.executedAt));

    await api.delete(`${path}/patch-ops/${error.patchOpId}`);
    assert.equal((await api.get(path)).status, 'Draft');
    await api.post(`${path}/merge`);
    assert.deepEqual(await names(), ['title', 'impact']);
  });

  it('keeps a change to its own project', async () => {
    const { api, incident } = await desk();
    const elsewhere = { key: incident.key, projectId: (await api.post('/projects', { name: 'Other' })).id };
    for (const operations of [[op.add('impact')], []]) {
      await refused(api.call('POST', `${await draft(api, elsewhere, ...operations)}/execute`), 422, /another project/);
    }
  });

  it('previews without writing', async () => {
    const { api, task } = await desk();
    const [good, bad] = [await draft(api, task, op.rename('state', 'phase')), await draft(api, task, op.add('title'))];
    const everything = () => Promise.all(['/audit-log', '/changes', '/record-types', '/jobs'].map((list) => api.get(list)));
    const before = await everything();
    const preview = await api.get(`${good}/preview`);
    assert.deepEqual(preview.recordTypes.map((each) => [each.recordTypeKey, namesIn({ schema: each.after }), each.attributeMoves]), [
      ['incident', ['title'], { state: 'phase' }], ['task', ['number', 'phase'], { state: 'phase' }],
    ]);
    const { isValid, error } = await api.get(`${bad}/preview`);
    assert.deepEqual([preview.isValid, isValid], [true, false]);
    assert.match(error, /incident already has a field "title"/);
    assert.deepEqual(await everything(), before);
  });

  it('refuses bad operations and record types by name', async () => {
    const { api, incident } = await desk();
    const path = await draft(api, incident, op.add('impact'));
    await refused(addOperation(api, path, op.remove('impact')), 409, /already has an operation/);
    await refused(addOperation(api, path, op.rename('title')), 400, /payload.newName is required/);
    await refused(addOperation(api, path, op.add('size', {})), 400, /definition.type is required/);
    await refused(addOperation(api, path, op.add('size', { type: 'huge' })), 400, /definition.type must be one of/);
    const [foreign] = await api.get(`${await draft(api, incident)}/targets`);
    await refused(api.call('POST', `${path}/patch-ops`, { targetId: foreign.id, opType: 'remove_field', payload: { field: 'title' } }), 400, /targetId/);
    await refused(api.call('POST', `${path}/targets`, { recordTypeKey: 'nothing' }), 400, /recordTypeKey/);

    const create = (more, ...names) => api.call('POST', '/record-types', {
      projectId: incident.projectId, key: 'new', schema: { fields: names.map((name) => ({ name, type: 'string' })) }, ...more,
    });
    await refused(create({ key: 'task' }), 409, /key/);
    await refused(create({ projectId: randomUUID() }), 400, /projectId/);
    await refused(create({ baseType: 'nothing' }), 400, /baseType/);
    await refused(create({ baseType: 'new' }), 400, /cycle: new -> new/);
    await refused(create({}, 'a', 'a'), 400, /"a" is there twice/);
    await refused(create({ baseType: 'incident' }, 'number'), 400, /protected by task/);
    await refused(api.call('PATCH', '/record-types/task', { baseType: 'incident' }), 400, /cycle: task -> incident -> task/);
    await refused(api.call('PATCH', '/record-types/incident', { baseType: null }), 400, /lose the protected field "number"/);
    await refused(api.call('DELETE', '/record-types/task'), 409, /derived type/);
    await refused(api.call('DELETE', `/projects/${incident.projectId}`), 409, /still has/);

    const spare = await recordType(api, 'spare', {});
    assert.equal((await api.patch('/record-types/spare', { baseType: 'incident' })).inheritedFields.length, 3);
    await api.delete('/record-types/spare');
    await api.delete(`/projects/${spare.projectId}`);
  });

  it('lets concurrent merges take turns', async () => {
    const { api, incident, names } = await desk();
    const paths = await inParallel(range(8), (n) => draft(api, incident, op.add(`f${n % 6}`)));
    const replies = await inParallel([...paths, paths[3]], (path) => api.call('POST', `${path}/merge`));
    assert.deepEqual(replies.map((reply) => reply.status).sort(), [200, 200, 200, 200, 200, 200, 409, 422, 422]);
    assert.equal((await names()).length, 7);
    assert.deepEqual((await api.get('/record-types/incident/history')).map((each) => each.schema.fields.length), [7, 6, 5, 4, 3, 2, 1]);
  });

  it('lets an agent draft, a manager merge, and subscribers hear of it', async (t) => {
    const { api, incident } = await desk();
    const receiver = await Receiver.forTest(t);
    await api.post('/endpoints', { url: receiver.url, topics: ['change.*', 'record_type.*'] });
    const agent = await api.user('admin', { kind: 'agent' });
    const path = await draft(agent, incident, op.add('impact'));
    for (const action of ['execute', 'merge']) await refused(agent.call('POST', `${path}/${action}`), 403, /agent/);
    const merged = await (await api.user('manager')).post(`${path}/merge`);
    assert.equal(merged.createdBy, agent.userId);
    const heard = Object.fromEntries((await receiver.received(2)).map(({ text }) => JSON.parse(text)).map(({ type, data }) => [type, data]));
    assert.deepEqual(heard, { 'change.merged': merged, 'record_type.changed': await api.get('/record-types/incident') });
  });

  it('does not let a dead merge, once replayed, apply what was added since', async () => {
    const { api, incident, names } = await desk();
    const path = await draft(api, incident, op.add('impact'));
    await fleet.sql('ALTER TABLE hookfleet.record_type_snapshots ADD CONSTRAINT broken CHECK (false) NOT VALID');
    await refused(api.call('POST', `${path}/merge`), 502, /broken/);
    await fleet.sql('ALTER TABLE hookfleet.record_type_snapshots DROP CONSTRAINT broken');
    assert.equal((await addOperation(api, path, op.add('smuggled'))).status, 201);
    const { id } = await until('the dead job', async () => (await api.get('/dlq'))[0]);
    await api.post(`/dlq/${id}/replay`);
    const { refusal } = await until('its replay', async () => (await api.get(`/jobs/${id}`)).result);
    assert.deepEqual([refusal.status, await names()], [409, ['title']]);
  });

  it('answers 202 when no worker gets to it in time, and takes no edit meanwhile', async () => {
    const { api, incident, names } = await desk();
    const address = `127.0.0.1:${await freePort()}`;
    await fleet.start('ingress', { HOOKFLEET_LISTEN: address, HOOKFLEET_API_WAIT_MS: 100 });
    const path = await draft(api, incident, op.add('impact'));
    await fleet.stop('worker');
    const { status, json } = await new Client({ ...api, url: `http://${address}` }).call('POST', `${path}/merge`);
    assert.equal(status, 202);
    await refused(addOperation(api, path, op.add('smuggled')), 409, /being executed/);

    await fleet.start('worker');
    const { result } = await until('the merge', async () => {
      const job = await api.get(`/jobs/${json.data.id}`);
      return job.state === 'succeeded' && job;
    });
    assert.deepEqual([result.status, await names()], ['Merged', ['title', 'impact']]);
  });
});
