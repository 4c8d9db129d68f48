// Forms, described by their fields. The API's complaint appears under the field that it names.
import { div, fill, h, uniqueId } from '../lib/dom.js';
import { parseExactly } from '../lib/json.js';
import { translator } from '../lib/language.js';
import texts from '../texts.js';
import { whileBusy } from './button.js';
import { dialog, toast } from './dialog.js';
import { messageOf, refresh } from './states.js';

/** @import {Child, Data} from '../lib/dom.js' */

/**
 * @typedef {object} Field
 * @property {string} name As the API has it. `config.workspaceId` is a field inside an object.
 * @property {string} label
 * @property {string} [sentAs] For a filter whose name in the address is not the API's.
 * @property {string} [type] An input's type, or `textarea`, `json`, `lines` (a list of texts) or
 *   `checkboxes` (a list of `choices`). With `choices` and no type, it is a select.
 * @property {string[][]} [choices] Each a value and its label.
 * @property {boolean} [required]
 * @property {null | string} [blank] What it gives when empty. By default it is left out.
 * @property {string} [hint]
 * @property {Data} [attributes] Of the control.
 */

const t = translator(texts);

/** @param {Field} field @param {any} value @param {Data} attributes */
function checkboxes({ choices = [] }, value, attributes) {
  const chosen = new Set(value ?? []); // keeps the order that they were chosen in
  const boxes = choices.map(([choice, label]) => {
    const onchange = () => chosen.delete(choice) || chosen.add(choice);
    return h('label', { class: 'row' }, h('input', { type: 'checkbox', checked: chosen.has(choice), onchange }), label);
  });
  const element = h('div', { ...attributes, class: 'choices', role: 'group', required: null, tabindex: -1 }, boxes);
  return { element, read: () => [...chosen] };
}

/** @param {Field} field @param {any} value @param {Data} attributes */
function textarea({ type, label }, value, attributes) {
  const text = type === 'lines' ? value?.join('\n') : type === 'json' ? JSON.stringify(value, null, 2) : value;
  const element = h('textarea', { rows: 4, class: type === 'json' && 'mono', ...attributes }, text);
  function read() {
    if (type === 'lines') return element.value.split('\n').map((line) => line.trim()).filter(Boolean);
    try {
      return type === 'json' && element.value.trim() ? parseExactly(element.value) : element.value;
    } catch {
      throw Object.assign(new Error(t('notJson', { label })), { field: attributes.name });
    }
  }
  return { element, read };
}

/**
 * A field's control, with no label.
 * @param {Field} field @param {any} value @param {Data} [more] Attributes.
 * @returns {{element: HTMLElement, read: () => any}}
 */
export function control(field, value, more) {
  const { type = 'text', name, required, choices } = field;
  const attributes = { name, required, ...field.attributes, ...more };
  if (type === 'checkboxes') return checkboxes(field, value, attributes);
  if (['textarea', 'lines', 'json'].includes(type)) return textarea(field, value, attributes);
  if (choices) {
    const options = choices.map(([choice, label]) => h('option', { value: choice, selected: choice === (value ?? '') }, label));
    const element = h('select', attributes, options);
    return { element, read: () => element.value };
  }
  if (type === 'checkbox') {
    const element = h('input', { type, checked: Boolean(value), ...attributes });
    return { element, read: () => element.checked };
  }
  const element = h('input', { type, value, autocomplete: 'off', step: type === 'number' && 'any', ...attributes });
  return { element, read: () => (type === 'number' && element.value ? Number(element.value) : element.value.trim()) };
}

/** @param {Field} field @param {Data} values */
function labelled(field, values) {
  const id = uniqueId();
  const value = field.name.split('.').reduce((object, key) => object?.[key], values);
  const { element, read } = control(field, value, { id, 'aria-labelledby': `${id}-label`, 'aria-describedby': `${id}-notes` });
  const label = h('label', { id: `${id}-label`, for: id }, field.label);
  const error = h('div', { class: 'error', role: 'alert' });
  const notes = h('div', { id: `${id}-notes` }, field.hint && div('hint', field.hint), error);
  const row = div('field', field.type === 'checkbox' ? div('row', element, label) : [label, element], notes);
  return { field, element, read, error, row };
}

/** @param {ReturnType<typeof labelled>[]} entries */
function gather(entries) {
  /** @type {Data} */
  const values = {};
  for (const { field, read } of entries) {
    const given = read();
    const value = given === '' ? field.blank : given;
    const keys = field.name.split('.');
    const last = keys.pop() ?? '';
    if (value !== undefined) keys.reduce((object, key) => (object[key] ??= {}), values)[last] = value;
  }
  return values;
}

/**
 * @typedef {object} FormOptions
 * @property {Field[]} fields
 * @property {(values: Data) => unknown} submit What it throws is shown in the form.
 * @property {Data} [values]
 * @property {string} [label] The button's.
 * @property {string} [done] The toast after a success.
 * @property {Child} [buttons] Others, to stand beside it.
 */

/** @param {FormOptions} options */
export function form({ fields, submit, values = {}, label = t('save'), done, buttons }) {
  const entries = fields.map((field) => labelled(field, values));
  const general = h('div', { class: 'error', role: 'alert' });
  const send = h('button', { class: 'primary' }, label);

  /** @param {any} error */
  function complain(error) {
    const named = error.field ?? messageOf(error).split(/[\s[]/)[0];
    const entry = entries.find(({ field }) => named === field.name || named.startsWith(`${field.name}.`));
    fill(entry?.error ?? general, messageOf(error));
    entry?.element.setAttribute('aria-invalid', 'true');
    entry?.element.focus();
  }

  async function run() {
    fill(general);
    for (const { error, element } of entries) {
      fill(error);
      element.removeAttribute('aria-invalid');
    }
    try {
      await submit(gather(entries));
      if (done) toast(done);
      refresh();
    } catch (error) {
      complain(error);
    }
  }

  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    whileBusy(send, run);
  }
  return h('form', { class: 'stack', onsubmit }, entries.map(({ row }) => row), general, div('row end', buttons, send));
}

/** A form in a dialog. Resolves to what `submit` does, or to undefined. @param {string} title @param {FormOptions} options */
export function formDialog(title, options) {
  return dialog(title, (close) => form({
    ...options,
    submit: async (values) => close(await options.submit(values)),
    buttons: [options.buttons, h('button', { type: 'button', onclick: () => close() }, t('cancel'))],
  }));
}
