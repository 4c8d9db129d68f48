// Days, written as 2026-03-08, and their load.
import { locale } from '../../lib/language.js';
import { date, number, refresh, session } from '../../parts/index.js';

const DAY_MS = 86_400_000;

/** In the tenant's time zone. Swedish writes dates in this form. */
export const today = () => new Date().toLocaleDateString('sv', { timeZone: session.tenant?.timeZone });

/** @param {string} day @param {number} count */
export const addDays = (day, count) => new Date(Date.parse(day) + count * DAY_MS).toISOString().slice(0, 10);

/** @param {string} day */
export const daysSinceMonday = (day) => (new Date(day).getUTCDay() + 6) % 7;

/** @param {string | null} first @param {string | null} last */
export function period(first, last) {
  const day = first ?? last;
  if (!first || !last || first > last) return day && date(last ?? day);
  return new Intl.DateTimeFormat(locale(), { dateStyle: 'medium', timeZone: 'UTC' }).formatRange(new Date(first), new Date(last));
}

/** With the two decimals that the thresholds see. @param {number} value */
export const share = (value) => number(value / 100, { style: 'percent', maximumFractionDigits: 2 });

/** Workers calculate the load a moment after its cause. @template T @param {T} result */
export function awaitRecalculation(result) {
  for (const delay of [500, 2000]) setTimeout(() => refresh(), delay);
  return result;
}
