import {
  ago, api, button, code, div, formDialog, go, h, link, list, load, nameIn, number, section, span, table, translator,
} from '../../parts/index.js';
import { draftChange } from './changes.js';
import { FIELD_TYPES, describe, fieldsOf, rulesOf, typeAddress } from './schemas.js';
import texts from './texts.js';

/** @import {Data} from '../../parts/index.js' */

const t = translator(texts);
const FIELD_LINE = new RegExp(`^([^:]+?)\\s*(?::\\s*(${FIELD_TYPES.join('|')})(\\s+required)?)?$`);

/** @param {string} line Such as `age: number required`. */
function parseField(line) {
  const [, name, type = 'string', required] = FIELD_LINE.exec(line) ?? [];
  if (!name) throw Object.assign(new Error(t('badLine', { line })), { field: 'schema' });
  return { name, type, required: Boolean(required) };
}

/** @param {string} name */
async function projectNamed(name) {
  const projects = await api.all('/projects');
  return projects.find((project) => project.name === name) ?? api.post('/projects', { name });
}

/** @param {Data[]} projects */
async function createType(projects) {
  const types = await api.all('/record-types');
  const made = await formDialog(t('addRecordType'), {
    values: { project: projects[0]?.name },
    fields: [
      { name: 'key', label: t('key'), required: true, attributes: { placeholder: 'person' } },
      { name: 'name', label: t('name') },
      { name: 'project', label: t('project'), required: true, hint: t('projectHint') },
      { name: 'baseType', label: t('baseType'), choices: [['', t('none')], ...types.map(({ key }) => [key, key])] },
      { name: 'schema', label: t('fields'), type: 'lines', hint: t('fieldsHint'), attributes: { placeholder: 'email: string required\nage: number' } },
    ],
    async submit({ project, schema, ...rest }) {
      const fields = schema.map(parseField);
      return api.post('/record-types', { ...rest, projectId: (await projectNamed(project)).id, schema: { fields } });
    },
  });
  if (made) go(typeAddress(made.key));
}

export const recordTypeList = () => load(() => api.all('/projects'), (projects) => list({
  path: '/record-types',
  actions: button(t('addRecordType'), () => createType(projects), { kind: 'primary' }),
  whenEmpty: t('noRecordTypes'),
  columns: [
    [t('key'), ({ key }) => link(typeAddress(key), key)],
    [t('name'), ({ name }) => name, 'minor'],
    [t('project'), ({ projectId }) => nameIn(projects, projectId)],
    [t('baseType'), ({ baseType }) => baseType, 'minor'],
    [t('fields'), (type) => number(fieldsOf(type).length), 'number'],
    [t('version'), ({ version }) => number(version), 'number'],
    [t('changed'), ({ updatedAt }) => ago(updatedAt), 'minor'],
  ],
}));

/** @param {Data} version */
function causeOf({ version, changeId, operations }) {
  if (!changeId) return t(version === 1 ? 'created' : 'rebased');
  return link(`/integrations/changes/${changeId}`, operations.map(describe).join('; ') || t('change'));
}

/** @param {string} key */
export const recordTypePage = (key) => load(
  () => Promise.all([api.get(`/record-types/${key}`), api.all(`/record-types/${key}/history`)]),
  ([type, history]) => [
    div('heading',
      div('row', h('h2', { class: 'subject' }, type.name ?? type.key), type.name && span('muted', code(type.key))),
      div('row',
        h('a', { class: 'button', href: `/integrations/entities?recordType=${type.key}` }, t('seeEntities')),
        button(t('draftChange'), () => draftChange(type.key), { kind: 'primary' }))),
    table([
      [t('field'), ({ name }) => code(name)],
      [t('type'), (field) => field.type],
      [t('rules'), rulesOf],
      [t('sourceField'), ({ sourceField }) => code(sourceField), 'minor'],
      [t('inheritedFrom'), ({ definedBy }) => definedBy && link(typeAddress(definedBy), definedBy), 'minor'],
    ], fieldsOf(type), t('noOwnFields')),
    section(t('history'), table([
      [t('version'), ({ version }) => number(version)],
      [t('change'), causeOf, 'wrap'],
      [t('when'), ({ createdAt }) => ago(createdAt), 'minor'],
    ], history)),
  ],
);
