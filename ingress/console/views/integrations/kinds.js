// What each kind of connection is set up with, and its form.
import { api, formDialog, go, session, showOnce, translator } from '../../parts/index.js';
import texts from './texts.js';

/** @import {Data, Field} from '../../parts/index.js' */

const t = translator(texts);

export const isAgent = () => session.user?.kind === 'agent';

/** The date fields that each Jira connection's latest test found, by its id. @type {Map<string, Data[]>} */
export const dateFields = new Map();

/** @param {string} name @param {string} label @param {string} hint @param {Data} [connection] @returns {Field} */
function secret(name, label, hint, connection) {
  const attributes = { autocomplete: 'new-password' };
  return { name: `secrets.${name}`, label, type: 'password', hint: connection?.secrets[name] ? t('secretKept') : hint, attributes };
}

/** @param {Data} [connection] @returns {Field} */
function startDateField(connection) {
  const found = dateFields.get(connection?.id);
  const names = new Map(found?.map(({ id, name }) => [id, name]));
  const current = connection?.config.startDateField;
  if (current && !names.has(current)) names.set(current, current);
  const help = found ? { choices: [['', t('none')], ...names] } : { hint: t('startDateHint') };
  return { name: 'config.startDateField', label: t('startDateField'), blank: connection && null, ...help };
}

/** @type {Record<string, (connection: Data | undefined, definition: Data) => Field[]>} */
const FIELDS = {
  jira: (connection) => [
    { name: 'baseUrl', label: t('site'), type: 'url', required: true, attributes: { placeholder: 'https://example.atlassian.net' } },
    { name: 'config.deployment', label: t('deployment'), choices: [['cloud', 'Cloud'], ['datacenter', 'Data Center']] },
    { name: 'config.email', label: t('tokenOwner'), type: 'email', blank: connection && null },
    secret('apiToken', t('apiToken'), t('optionalSecret'), connection),
    { name: 'config.projects', label: t('jiraProjects'), type: 'lines', hint: t('jiraProjectsHint'), attributes: { rows: 2 } },
    startDateField(connection),
  ],
  pancake: (connection) => [
    { name: 'config.workspaceId', label: t('workspace'), required: true },
    secret('apiKey', t('apiKey'), t('optionalSecret'), connection),
  ],
  webhook: (connection, { schemes }) => [
    { name: 'config.name', label: t('name'), required: true },
    { name: 'config.scheme', label: t('scheme'), choices: schemes.map((/** @type {string} */ scheme) => [scheme, scheme]) },
    secret('webhookSecret', t('signingSecret'), t('madeIfEmpty'), connection),
    { name: 'config.job', label: t('job'), type: 'json', required: true, hint: t('jobHint'), attributes: { placeholder: '{"type": "sql.record_payment"}' } },
  ],
};

/** @returns {Field[]} */
const nangoFields = () => [{ name: 'models', label: t('models'), type: 'lines', hint: t('modelsHint'), attributes: { placeholder: 'Contact: person' } }];

/** @param {Data} connection */
export const modelLines = ({ config }) => Object.entries(config.models ?? {}).map(([model, type]) => `${model}: ${type}`);

/** @param {Data} values A form's. */
function toApi({ models, ...rest }) {
  if (!models) return rest;
  const pairs = models.map((/** @type {string} */ line) => {
    const pair = /^(.+?)\s*:\s*([^:\s]+)$/.exec(line);
    if (!pair) throw Object.assign(new Error(t('badLine', { line })), { field: 'models' });
    return pair.slice(1);
  });
  return { ...rest, config: { models: Object.fromEntries(pairs) } };
}

/** @param {Data} definition @param {Data} [connection] */
const fieldsOf = (definition, connection) => (definition.nangoProviderKey ? nangoFields() : FIELDS[definition.slug](connection, definition));

/** @param {Data} definition */
export async function connect(definition) {
  const polls = definition.slug === 'jira' || Boolean(definition.nangoProviderKey);
  const made = await formDialog(t('connectTo', { name: definition.name }), {
    fields: fieldsOf(definition),
    label: t('connect'),
    submit: (values) => api.post('/integrations', {
      integration: definition.slug,
      webhookEnabled: true,
      pollingEnabled: polls && Boolean(values.models || values.secrets?.apiToken),
      ...toApi(values),
    }),
  });
  if (!made) return;
  if (made.webhookSecret) await showOnce(t('signingSecret'), made.webhookSecret);
  go(`/integrations/connections/${made.id}`);
}

/** @param {Data} definition @param {Data} connection */
export const configure = (definition, connection) => formDialog(definition.name, {
  fields: fieldsOf(definition, connection),
  values: { ...connection, secrets: {}, models: modelLines(connection) },
  done: t('saved'),
  submit: (values) => api.patch(`/integrations/${connection.id}`, toApi(values)),
});
