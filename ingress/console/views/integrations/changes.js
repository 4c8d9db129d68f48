import {
  ago, api, badge, banner, button, call, div, formDialog, go, h, link, list, load, section, span, translator,
} from '../../parts/index.js';
import { isAgent } from './kinds.js';
import { operationsOf } from './operations.js';
import { comparison, movesOf } from './schemas.js';
import texts from './texts.js';

/** @import {Data, Tone} from '../../parts/index.js' */

const t = translator(texts);

/** @type {Record<string, Tone>} */
const TONES = { Draft: 'info', ValidationFailed: 'bad', Merged: 'good' };

/** @param {Data} change */
const stateOf = ({ status }) => badge(t(status), TONES[status]);

/** @param {string} [recordTypeKey] */
export async function draftChange(recordTypeKey) {
  const types = await api.all('/record-types');
  if (types.length === 0) throw new Error(t('noRecordTypes'));
  const made = await formDialog(t('draftChange'), {
    values: { recordTypeKey },
    fields: [
      { name: 'title', label: t('title'), required: true },
      { name: 'recordTypeKey', label: t('recordType'), choices: types.map(({ key }) => [key, key]) },
      { name: 'description', label: t('description'), type: 'textarea' },
    ],
    async submit({ recordTypeKey: chosen, ...values }) {
      const change = await api.post('/changes', { ...values, projectId: types.find(({ key }) => key === chosen)?.projectId });
      await api.post(`/changes/${change.id}/targets`, { recordTypeKey: chosen });
      return change;
    },
  });
  if (made) go(`/integrations/changes/${made.id}`);
}

export const changeList = () => list({
  path: '/changes',
  filters: [{ name: 'status', label: t('state'), choices: Object.keys(TONES).map((status) => [status, t(/** @type {'Draft'} */ (status))]) }],
  actions: button(t('draftChange'), () => draftChange(), { kind: 'primary' }),
  whenEmpty: t('noChanges'),
  columns: [
    [t('title'), ({ id, title }) => link(`/integrations/changes/${id}`, title), 'wrap'],
    [t('state'), stateOf],
    [t('created'), ({ createdAt }) => ago(createdAt), 'minor'],
    [t('Merged'), ({ mergedAt }) => ago(mergedAt), 'minor'],
  ],
});

/** A target before the change first altered it, and as the change last left it. @param {Data} snapshot @param {Data[]} operations */
async function appliedTo({ changeId, recordTypeKey, schema }, operations) {
  const history = await api.all(`/record-types/${recordTypeKey}/history`);
  return {
    recordTypeKey,
    before: schema,
    after: history.find((version) => version.changeId === changeId)?.schema ?? schema,
    executed: operations.filter((operation) => operation.executedAt && operation.recordTypeKey === recordTypeKey),
  };
}

/** @param {string} path */
async function fetchChange(path) {
  const [change, targets, operations, snapshots] = await Promise.all([
    api.get(path), api.all(`${path}/targets`), api.all(`${path}/patch-ops`), api.all(`${path}/snapshots`),
  ]);
  operations.reverse();
  const preview = change.status === 'Merged' ? null : await api.get(`${path}/preview`);
  const applied = await Promise.all(snapshots.map((snapshot) => appliedTo(snapshot, operations)));
  return { change, targets, operations, preview, applied };
}

/** @param {string} path @param {Awaited<ReturnType<typeof fetchChange>>} parts */
function actionsOf(path, { operations, preview, applied }) {
  async function merge() {
    const { status } = await call('POST', `${path}/merge`, {});
    return t(status === 202 ? 'stillRunning' : 'mergedNow');
  }
  async function discard() {
    await api.delete(path);
    go('/integrations/changes');
  }
  const disabled = !preview.isValid || operations.length === 0;
  return [
    applied.length === 0 && button(t('discard'), discard, { kind: 'danger', confirm: t('discardQuestion') }),
    !isAgent() && button(t('merge'), merge, { kind: 'primary', confirm: t('mergeQuestion'), done: String, disabled }),
  ];
}

/** @param {Data} revision One of a preview's. */
function planned({ recordTypeKey, before, after, attributeMoves, entitiesRewritten }) {
  const differences = comparison(before.fields, after.fields, new Map(Object.entries(attributeMoves)));
  return section(t('willDo', { key: recordTypeKey }), differences, span('muted', t('rewrites', { count: entitiesRewritten })));
}

/** @param {string} id */
export function changePage(id) {
  const path = `/changes/${id}`;
  return load(() => fetchChange(path), (parts) => {
    const { change, preview, applied } = parts;
    const error = preview?.error ?? change.error;
    return [
      div('heading', div('row', h('h2', { class: 'subject' }, change.title), stateOf(change)), div('row', preview && actionsOf(path, parts))),
      change.description && h('p', { class: 'muted' }, change.description),
      error && banner('bad', error),
      operationsOf(path, parts),
      preview?.recordTypes.map(planned),
      applied.map(({ recordTypeKey, before, after, executed }) =>
        section(t('hasDone', { key: recordTypeKey }), comparison(before.fields, after.fields, movesOf(executed)))),
    ];
  }, { everyMs: 5000 });
}
