// What jobs, deliveries and crons' runs have in common.
import { translator } from '../lib/language.js';
import texts from '../texts.js';
import { badge } from './values.js';

const t = translator(texts);
const TONES = /** @type {const} */ ({ queued: 'info', succeeded: 'good', dead: 'bad', cancelled: 'plain' });

/** @param {keyof TONES | null | undefined} state */
export const jobState = (state) => (state ? badge(t(state), TONES[state]) : null);

export const jobStates = () => Object.keys(TONES).map((state) => [state, t(/** @type {keyof TONES} */ (state))]);

/** The toast after a replay. @param {{replayedCount: number, skippedCount: number}} counts */
export const replayed = ({ replayedCount, skippedCount }) => t('replayed', { replayedCount, skippedCount });
