// The names of things that other objects refer to by id.
import { api } from '../lib/api.js';
import { shortId } from './values.js';

/** @import {Data} from '../lib/dom.js' */

/** A short list, or none of it if the reader's role may not have it. @param {string} path @returns {Promise<Data[]>} */
export const allOrNone = (path) => api.all(path).catch((error) => (error.status === 403 ? [] : Promise.reject(error)));

/** @param {Data[]} rows @param {string | null} id */
export const nameIn = (rows, id) => (id ? (rows.find((row) => row.id === id)?.name ?? shortId(id)) : null);

/** For a field's `choices`. @param {Data[]} rows @returns {string[][]} */
export const choicesOf = (rows) => rows.map(({ id, name }) => [id, name]).sort((a, b) => a[1].localeCompare(b[1]));
