/** Operations for draft(). */
export const op = {
  add: (field, definition = { type: 'string' }) => ['add_field', { field, definition }],
  set: (field, definition) => ['set_field', { field, definition }],
  remove: (field) => ['remove_field', { field }],
  rename: (field, newName) => ['rename_field', { field, newName }],
};

/** Makes a record type from `{name: type or definition}`, in a new project unless `more` names one. */
export async function recordType(api, key, definitions, more) {
  const projectId = more?.projectId ?? (await api.post('/projects', { name: key })).id;
  const fields = Object.entries(definitions).map(([name, type]) => ({ name, ...(type.type ? type : { type }) }));
  return api.post('/record-types', { projectId, key, schema: { fields }, ...more });
}

/** Drafts a change to a record type, and returns its path. */
export async function draft(api, { projectId, key }, ...operations) {
  const path = `/changes/${(await api.post('/changes', { projectId, title: `Alter ${key}` })).id}`;
  const target = await api.post(`${path}/targets`, { recordTypeKey: key });
  for (const [opType, payload] of operations) await api.post(`${path}/patch-ops`, { targetId: target.id, opType, payload });
  return path;
}
