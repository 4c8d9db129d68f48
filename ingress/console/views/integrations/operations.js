// A change's operations, and the forms that add one.
import { api, badge, button, formDialog, link, section, table, translator } from '../../parts/index.js';
import { FIELD_TYPES, describe, fieldsOf, typeAddress } from './schemas.js';
import texts from './texts.js';

/** @import {Data, Field} from '../../parts/index.js' */

const t = translator(texts);
const KINDS = /** @type {const} */ (['add_field', 'set_field', 'rename_field', 'remove_field']);

/** @param {typeof KINDS[number]} opType @param {Data[]} types @returns {Field[]} */
function payloadFields(opType, types) {
  const names = [...new Set(types.flatMap(fieldsOf).map(({ name }) => name))];
  const adds = opType === 'add_field';
  const unchanged = adds ? [] : [['', t('unchanged')]];
  const field = { name: 'payload.field', label: t('field'), required: true, choices: adds ? undefined : names.map((name) => [name, name]) };
  if (opType === 'remove_field') return [field];
  if (opType === 'rename_field') return [field, { name: 'payload.newName', label: t('newName'), required: true }];
  return [
    field,
    { name: 'payload.definition.type', label: t('type'), choices: [...unchanged, ...FIELD_TYPES.map((type) => [type, type])] },
    { name: 'payload.definition.required', label: t('required'), choices: [...unchanged, ['false', t('no')], ['true', t('yes')]] },
    { name: 'payload.definition.sourceField', label: t('sourceField') },
  ];
}

/** @param {string} path The change's. @param {typeof KINDS[number]} opType @param {Data[]} targets */
async function addOperation(path, opType, targets) {
  const types = await Promise.all(targets.map(({ recordTypeKey }) => api.get(`/record-types/${recordTypeKey}`)));
  await formDialog(t(opType), {
    fields: [
      { name: 'targetId', label: t('recordType'), choices: targets.map(({ id, recordTypeKey }) => [id, recordTypeKey]) },
      ...payloadFields(opType, types),
    ],
    submit({ targetId, payload }) {
      if (payload.definition?.required) payload.definition.required = payload.definition.required === 'true';
      return api.post(`${path}/patch-ops`, { targetId, opType, payload });
    },
  });
}

/** @param {string} path @param {Data} change @param {Data[]} targets */
async function addTarget(path, { projectId }, targets) {
  const keys = (await api.all('/record-types', { projectId })).map(({ key }) => key);
  const free = keys.filter((key) => !targets.some(({ recordTypeKey }) => recordTypeKey === key));
  if (free.length === 0) throw new Error(t('noMoreTargets'));
  await formDialog(t('addTarget'), {
    fields: [{ name: 'recordTypeKey', label: t('recordType'), choices: free.map((key) => [key, key]) }],
    submit: (values) => api.post(`${path}/targets`, values),
  });
}

/** @param {string} path @param {{change: Data, targets: Data[], operations: Data[], preview: Data | null}} parts */
export function operationsOf(path, { change, targets, operations, preview }) {
  const isOpen = change.status !== 'Merged';
  return section(t('operations'), table([
    [t('recordType'), ({ recordTypeKey }) => link(typeAddress(recordTypeKey), recordTypeKey), 'minor'],
    [t('operation'), (operation) => [describe(operation), ' ', operation.id === preview?.patchOpId && badge(t('fails'), 'bad')], 'wrap'],
    ['', ({ id, executedAt }) => (executedAt ? badge(t('applied'), 'good') : button(t('remove'), () => api.delete(`${path}/patch-ops/${id}`))), 'actions'],
  ], operations, t('noOperations')), isOpen && [
    targets.length > 0 && KINDS.map((opType) => button(t(opType), () => addOperation(path, opType, targets))),
    change.status === 'Draft' && button(t('addTarget'), () => addTarget(path, change, targets)),
  ]);
}
