// JSON.parse() rounds a whole number past 2^53, such as a long id in a job's args.
const { rawJSON } = /** @type {{rawJSON?: (text: string) => unknown}} */ (JSON);

/**
 * Keeps such a number as it was written, for JSON.stringify() to write again, where the browser can.
 * @param {string} text @returns {any}
 */
export function parseExactly(text) {
  /** @param {string} _ @param {unknown} value @param {{source?: string}} [context] */
  const keep = (_, value, { source = '' } = {}) =>
    (rawJSON && !Number.isSafeInteger(value) && /^-?\d+$/.test(source) ? rawJSON(source) : value);
  return /\d{16}/.test(text) ? JSON.parse(text, keep) : JSON.parse(text);
}
