import { empty, heading, link, session, tabs, translator } from '../../parts/index.js';
import { deadLetters } from './dead.js';
import { job, jobs } from './jobs.js';
import { overview } from './overview.js';
import { crons, schedules } from './schedules.js';
import texts from './texts.js';

/** @import {Child} from '../../parts/index.js' */

const t = translator(texts);

/** @param {(rest: string[]) => Child} render */
const ofTenant = (render) => (session.slug ? render : () => empty(link('/start', t('needsTenant'))));

/** @param {string[]} parts */
export default (parts) => [
  heading(t('fleet')),
  tabs('/fleet', parts, [
    { name: 'overview', title: t('overview'), role: 'operator', render: overview },
    { name: 'jobs', title: t('jobs'), render: ofTenant(([id]) => (id ? job(id) : jobs())) },
    { name: 'dead', title: t('deadLetters'), render: deadLetters },
    { name: 'schedules', title: t('schedules'), render: ofTenant(schedules) },
    { name: 'crons', title: t('crons'), render: crons },
  ]),
];
