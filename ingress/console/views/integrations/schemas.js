// A record type's fields, and how two versions of them differ.
import { badge, code, div, span, table, translator } from '../../parts/index.js';
import texts from './texts.js';

/** @import {Data, Tone} from '../../parts/index.js' */

const t = translator(texts);

export const FIELD_TYPES = ['string', 'number', 'boolean', 'date', 'json'];

/** @param {string} key */
export const typeAddress = (key) => `/integrations/record-types/${key}`;

/** @param {Data} type @returns {Data[]} */
export const fieldsOf = (type) => [...type.inheritedFields, ...type.schema.fields];

/** @param {Data} field */
export const rulesOf = (field) => [field.required && badge(t('required')), ' ', field.protected && badge(t('protected'))];

/** @param {Data | undefined} field */
function summary(field) {
  if (!field) return null;
  return div('row', code(field.name), span('muted', field.type), field.sourceField !== field.name && span('hint', `← ${field.sourceField}`), rulesOf(field));
}

/** @param {Data} pair @returns {[keyof typeof texts, Tone] | null} */
function verdictOf({ before, after }) {
  if (!before) return ['added', 'good'];
  if (!after) return ['removed', 'bad'];
  if (before.name !== after.name) return ['renamed', 'info'];
  return Object.keys(after).some((property) => before[property] !== after[property]) ? ['altered', 'warn'] : null;
}

/** The new name of each field that these operations rename, and null for each that they remove. @param {Data[]} operations Oldest first. */
export function movesOf(operations) {
  /** @type {Map<string, string | null>} */
  const moves = new Map();
  for (const { opType, payload: { field, newName = null } } of operations) {
    if (opType !== 'rename_field' && opType !== 'remove_field') continue;
    const [original = field] = [...moves].find(([, name]) => name === field) ?? [];
    moves.set(original, newName);
  }
  return moves;
}

/** @param {Data[]} before @param {Data[]} after @param {Map<string, string | null>} moves */
export function comparison(before, after, moves) {
  const kept = before.map((field) => {
    const name = moves.has(field.name) ? moves.get(field.name) : field.name;
    return { before: field, after: after.find((candidate) => candidate.name === name) };
  });
  const added = after.filter((field) => !kept.some((pair) => pair.after === field)).map((field) => ({ after: field }));
  return table([
    [t('before'), (pair) => summary(pair.before), 'side'],
    [t('after'), (pair) => summary(pair.after), 'side'],
    [t('difference'), (pair) => {
      const verdict = verdictOf(pair);
      return verdict ? badge(t(verdict[0]), verdict[1]) : '';
    }],
  ], [...kept, ...added], t('noOwnFields'));
}

/** An operation as a sentence. @param {Data} operation */
export function describe({ opType, payload: { field, newName = '', definition = {} } }) {
  return t(`did_${/** @type {'add_field'} */ (opType)}`, {
    field,
    newName,
    definition: Object.entries(definition).map(([name, value]) => `${name}: ${value}`).join(', '),
  });
}
