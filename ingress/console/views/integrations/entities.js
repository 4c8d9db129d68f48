import {
  ago, allOrNone, api, badge, button, clipped, code, div, formDialog, h, link, list, load, nameIn, query, span, table, translator,
} from '../../parts/index.js';
import { fieldsOf, typeAddress } from './schemas.js';
import texts from './texts.js';

/** @import {Data, Field} from '../../parts/index.js' */

const t = translator(texts);
const VALUES_IN_A_ROW = 4;

/** @param {unknown} value */
const textOf = (value) => (value === null ? null : typeof value === 'string' ? value : JSON.stringify(value));

/** @param {Data} entity */
const glance = ({ attributes }) => Object.values(attributes).map(textOf).filter(Boolean).slice(0, VALUES_IN_A_ROW).join(' · ');

/** @param {Data} entity */
function overridesOf({ provenance }) {
  const count = Object.values(provenance).filter(({ overrideByUser }) => overrideByUser).length;
  return count > 0 && badge(t('overrideCount', { count }), 'warn');
}

export const entityList = () => load(() => api.all('/record-types'), (types) => list({
  path: '/entities',
  fixed: { connectionId: query().connectionId },
  filters: [
    { name: 'recordType', label: t('recordType'), choices: types.map(({ key }) => [key, key]) },
    { name: 'sourceExternalId', label: t('sourceId') },
  ],
  actions: query().connectionId && link('/integrations/entities', t('allConnections')),
  whenEmpty: t('noEntities'),
  columns: [
    [t('sourceId'), ({ id, sourceExternalId }) => link(`/integrations/entities/${id}`, clipped(sourceExternalId))],
    [t('recordType'), ({ recordType }) => recordType, 'minor'],
    [t('values'), (entity) => div('row', glance(entity), overridesOf(entity)), 'wrap'],
    [t('source'), ({ integration, model }) => `${integration} · ${model}`, 'minor'],
    [t('lastSync'), ({ syncedAt }) => ago(syncedAt), 'minor'],
  ],
}));

/** @param {Data} entity @param {Data} field */
function override({ id, attributes }, { name, type }) {
  /** @type {Record<string, Partial<Field>>} */
  const controls = { number: { type }, json: { type }, boolean: { choices: [['', t('none')], ['true', 'true'], ['false', 'false']] } };
  const current = attributes[name];
  return formDialog(t('overrideName', { name }), {
    fields: [{ name: 'attributes', label: t('value'), hint: t('overrideHint'), blank: null, ...controls[type] }],
    values: { attributes: type === 'boolean' ? textOf(current) : current },
    submit: ({ attributes: value }) => api.patch(`/entities/${id}`, { attributes: { [name]: type === 'boolean' ? JSON.parse(value) : value } }),
  });
}

/** @param {Data} provenance @param {Data[]} people */
function originOf({ overrideByUser, userId, updatedAt, integration, sourceField, sourceValue }, people) {
  if (!overrideByUser) return div('row', badge(integration), code(sourceField), span('hint', ago(updatedAt)));
  return [
    div('row', badge(t('overridden'), 'warn'), nameIn(people, userId) ?? t('operator'), span('hint', ago(updatedAt))),
    div('hint', t('sourceSays', { integration, value: textOf(sourceValue) ?? '–' })),
  ];
}

/** @param {string} id */
export function entityPage(id) {
  async function fetchAll() {
    const [entity, people] = await Promise.all([api.get(`/entities/${id}`), allOrNone('/colleagues')]);
    const fields = fieldsOf(await api.get(`/record-types/${entity.recordType}`));
    return { entity, people, fields: fields.filter(({ name }) => Object.hasOwn(entity.provenance, name)) };
  }
  const lift = (/** @type {string} */ name) => api.post(`/entities/${id}/lift-overrides`, { attributes: [name] });
  return load(fetchAll, ({ entity, people, fields }) => [
    div('row',
      h('h2', { class: 'subject' }, link(typeAddress(entity.recordType), entity.recordType), ' ', entity.sourceExternalId),
      span('muted', `${entity.integration} · ${entity.model} · ${t('version')} ${entity.syncVersion}`)),
    table([
      [t('field'), ({ name }) => code(name)],
      [t('value'), ({ name }) => textOf(entity.attributes[name]), 'side'],
      [t('provenance'), ({ name }) => originOf(entity.provenance[name], people), 'side'],
      ['', (field) => [
        entity.provenance[field.name].overrideByUser && button(t('lift'), () => lift(field.name)),
        button(t('override'), () => override(entity, field), { name: t('overrideName', { name: field.name }) }),
      ], 'actions'],
    ], fields, t('noOwnFields')),
  ]);
}
