import { api, badge, button, replayed, translator } from '../../parts/index.js';
import texts from './texts.js';

/** @import {Data} from '../../parts/index.js' */

const t = translator(texts);

const TONES = /** @type {const} */ ({
  processed: 'good',
  dead_letter: 'bad',
  permanently_failed: 'bad',
  auth_failed: 'bad',
  ip_blocked: 'bad',
  parse_error: 'bad',
  skipped_kill_switch: 'warn',
  skipped_source_disabled: 'warn',
  skipped_duplicate: 'plain',
  skipped_opt_out: 'plain',
  skipped_stale: 'plain',
  skipped_ignored: 'plain',
  ingested: 'info',
  received: 'info',
  processing: 'info',
});
const REPLAYABLE = ['dead_letter', 'permanently_failed', 'skipped_kill_switch', 'skipped_source_disabled'];
const STUCK_AFTER_MS = 10 * 60_000;

/** @param {keyof TONES} status */
export const toneOf = (status) => TONES[status];

/** @param {keyof TONES} status */
export const eventStatus = (status) => badge(t(status), TONES[status]);

export const eventStatuses = () => Object.keys(TONES).map((status) => [status, t(/** @type {keyof TONES} */ (status))]);

/** @param {Data} event */
export function replayButton({ id, status, replayedAt }) {
  const isStuck = status === 'received' && Date.now() - Date.parse(replayedAt) > STUCK_AFTER_MS;
  return (isStuck || REPLAYABLE.includes(status)) && button(t('replay'), () => api.post(`/events/${id}/replay`), { done: replayed });
}

/** @param {Data} connection */
export const connectionName = ({ integration, config, baseUrl }) =>
  [integration, config.name ?? config.workspaceId ?? baseUrl].filter(Boolean).join(' · ');
