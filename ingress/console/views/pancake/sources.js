// Which branch gets each source's leads. A row is saved as soon as it is changed.
import {
  api, badge, button, choicesOf, clipped, code, control, div, fill, formDialog, h, link, list, load, messageOf, span, translator,
} from '../../parts/index.js';
import texts from './texts.js';

/** @import {Data, Field} from '../../parts/index.js' */

const t = translator(texts);

/**
 * A control that saves its field, says how that went, and goes back if it failed.
 * @param {string} path @param {Data} source @param {Field} field
 */
function savingControl(path, source, field) {
  const note = h('span', { class: 'saving', role: 'status' });
  const { element, read } = control(field, source[field.name], { 'aria-label': `${field.label}: ${source.name ?? source.id}`, onchange });
  let turns = Promise.resolve(); // so that quick changes reach the API in their order

  /** @param {unknown} value */
  async function save(value) {
    try {
      Object.assign(source, await api.put(`${path}/${encodeURIComponent(source.id)}`, { [field.name]: value }));
      fill(note, badge(t('saved'), 'good'));
    } catch (error) {
      Object.assign(element, { [field.type === 'checkbox' ? 'checked' : 'value']: source[field.name] ?? '' });
      fill(note, span('error', messageOf(error)));
    }
  }
  function onchange() {
    const value = read() === '' ? null : read();
    fill(note, span('spinner'));
    turns = turns.then(() => save(value));
  }
  return div('row unbroken', element, note);
}

/** @param {string} id */
export const sources = (id) => load(() => api.all('/branches'), (branches) => {
  const path = `/integrations/${id}/sources`;
  const branchField = { name: 'branchId', label: t('branch'), choices: [['', t('noBranch')], ...choicesOf(branches)] };
  const add = () => formDialog(t('addSource'), {
    fields: [{ name: 'id', label: t('sourceId'), required: true }, { name: 'name', label: t('name') }, branchField],
    submit: ({ id: sourceId, ...values }) => api.put(`${path}/${encodeURIComponent(sourceId ?? '')}`, values),
  });
  return list({
    path,
    filters: [{ name: 'isActive', label: t('state'), choices: [['true', t('on')], ['false', t('off')]] }],
    actions: [link('/tickets/branches', t('editBranches')), button(t('addSource'), add)],
    whenEmpty: t('noSources'),
    columns: [
      [t('source'), (source) => [clipped(source.name), div('muted', code(clipped(source.id)))]],
      [t('branch'), (source) => savingControl(path, source, branchField)],
      [t('takesLeads'), (source) => savingControl(path, source, { name: 'isActive', label: t('takesLeads'), type: 'checkbox' })],
      [t('note'), (source) => savingControl(path, source, { name: 'note', label: t('note') }), 'minor'],
    ],
  });
});
