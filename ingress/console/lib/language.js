// The reader's language, and numbers and times as it writes them.

/** A text is a list with one entry for each of these, in this order. */
export const LANGUAGES = [
  { code: 'en', name: 'English' },
  { code: 'vi', name: 'Tiếng Việt' },
];

function position() {
  const wanted = localStorage.getItem('language') ?? navigator.language.slice(0, 2);
  return Math.max(0, LANGUAGES.findIndex(({ code }) => code === wanted));
}

export const language = () => LANGUAGES[position()].code;

/** The browser's own variety of the language, such as en-GB, if it has one. */
export function locale() {
  const own = new Intl.NumberFormat().resolvedOptions().locale;
  return own.startsWith(language()) ? own : language();
}

/**
 * Makes the `t` of a texts.js. `t('replayed', {count: 2})` fills in `{count}`. A text with a `|`
 * has the form for a count of one before it, and the form for any other after.
 * @template {string} Key
 * @param {Record<Key, string[]>} texts
 * @returns {(key: Key, values?: Record<string, string | number>) => string}
 */
export function translator(texts) {
  return (key, values = {}) => {
    const [one, other = one] = (texts[key]?.[position()] ?? key).split('|');
    return (values.count === 1 ? one : other).replace(/\{(\w+)\}/g, (_, name) => {
      const value = values[name];
      return typeof value === 'number' ? number(value) : value;
    });
  };
}

/** @param {number | null | undefined} value @param {Intl.NumberFormatOptions} [options] */
export function number(value, options) {
  if (value === null || value === undefined) return '–';
  return value.toLocaleString(locale(), { maximumFractionDigits: 1, ...options });
}

/** @param {number | null | undefined} value From 0 to 100. */
export const percent = (value) => number(typeof value === 'number' ? value / 100 : value, { style: 'percent' });

/** @type {[string, number][]} */
const UNITS = [['day', 86400], ['hour', 3600], ['minute', 60], ['second', 1], ['millisecond', 0.001]];

/** @param {number} seconds */
const unitOf = (seconds) => UNITS.find(([, size]) => seconds >= size) ?? UNITS[seconds ? 4 : 3];

/** @param {number | null | undefined} seconds */
export function duration(seconds) {
  if (seconds === null || seconds === undefined) return '–';
  const [unit, size] = unitOf(seconds);
  return number(seconds / size, { style: 'unit', unit, maximumFractionDigits: seconds / size < 10 ? 1 : 0 });
}

/** "5 minutes ago", or "in 2 hours". @param {string} time */
export function relativeTime(time) {
  const seconds = Math.trunc((Date.parse(time) - Date.now()) / 1000);
  const [unit, size] = unitOf(Math.abs(seconds));
  const format = new Intl.RelativeTimeFormat(locale(), { numeric: seconds ? 'always' : 'auto' });
  return format.format(Math.trunc(seconds / size), /** @type {Intl.RelativeTimeFormatUnit} */ (unit));
}

/** In the browser's time zone. @param {string | number} time @param {Intl.DateTimeFormatOptions} [options] */
export function dateTime(time, options = { dateStyle: 'medium', timeStyle: 'medium' }) {
  return new Date(time).toLocaleString(locale(), options);
}

/** A day, which has no time zone. @param {string} day As 2026-03-08. @param {Intl.DateTimeFormatOptions} [options] */
export function date(day, options = { dateStyle: 'medium' }) {
  return dateTime(day.slice(0, 10), { ...options, timeZone: 'UTC' });
}
