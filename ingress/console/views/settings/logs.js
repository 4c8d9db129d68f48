import {
  ago, allOrNone, api, badge, block, button, choicesOf, clipped, code, dialog, list, load, moment, nameIn, translator,
} from '../../parts/index.js';
import texts from './texts.js';

const t = translator(texts);

export const notifications = () => list({
  path: '/notifications',
  everyMs: 10_000,
  filters: [{ name: 'isRead', label: t('state'), choices: [['false', t('unread')], ['true', t('read')]] }],
  whenEmpty: t('noNotifications'),
  columns: [
    [t('notification'), (note) => [!note.isRead && badge(t('unread'), 'info'), ' ', note.message], 'wrap'],
    [t('topic'), (note) => code(note.topic), 'minor'],
    [t('when'), (note) => ago(note.createdAt)],
    ['', ({ id, isRead }) => button(t(isRead ? 'markUnread' : 'markRead'), () => api.patch(`/notifications/${id}`, { isRead: !isRead })), 'actions'],
  ],
});

export const auditLog = () => load(() => allOrNone('/users'), (people) => list({
  path: '/audit-log',
  filters: [
    { name: 'action', label: t('action'), attributes: { placeholder: 'user.created' } },
    { name: 'userId', label: t('user'), choices: choicesOf(people) },
    { name: 'from', label: t('from'), type: 'date' },
    { name: 'to', label: t('before'), type: 'date' },
  ],
  columns: [
    [t('when'), (entry) => moment(entry.createdAt)],
    [t('who'), (entry) => nameIn(people, entry.userId) ?? t(entry.actor)],
    [t('action'), (entry) => code(entry.action)],
    [t('object'), (entry) => entry.objectId && code(clipped(entry.objectId)), 'minor'],
    ['', ({ action, details }) => details && button(t('details'), () => dialog(action, () => block(details), { wide: true })), 'actions'],
  ],
}));
