// The kanban board. A card moves at once, and goes back if the move cannot be saved.
import {
  api, div, fill, filter, filterValues, h, icon, link, load, messageOf, nameIn, number, refresh, span, toast, translator, withQuery,
} from '../../parts/index.js';
import { save } from './saving.js';
import texts from './texts.js';
import { STAGES, addressOf, commonFilters, deadlineOf, mayEdit, priorityOf } from './values.js';

/** @import {Data} from '../../parts/index.js' */
/** @typedef {typeof STAGES[number]} Stage */

const t = translator(texts);

class Board {
  /** As the fleet last gave them. @type {Data[]} */
  tasks = [];
  /** The stages that have more tasks than are shown. @type {Stage[]} */
  longer = [];
  /** Where each task is wanted, until that is saved. @type {Map<string, Stage>} */
  moving = new Map();
  /** @type {Data | null} */
  dragged = null;
  /** Rises with each fetch, so that an answer that was overtaken is dropped. */
  turn = 0;
  element = h('div', { class: 'board', tabindex: 0, role: 'group', 'aria-label': t('board') });
  announcer = h('div', { class: 'unseen', role: 'status' });

  /** @param {Data[]} people */
  constructor(people) {
    this.people = people;
    this.filters = commonFilters(people);
  }

  async fetch() {
    const turn = ++this.turn;
    /** @type {Data[]} */
    const stages = await api.get('/tasks/board', filterValues(this.filters));
    if (turn !== this.turn || this.moving.size > 0 || this.dragged) return;
    const before = JSON.stringify([this.tasks, this.longer]);
    this.tasks = stages.flatMap(({ tasks }) => tasks).sort((a, b) => Date.parse(b.createdAt) - Date.parse(a.createdAt));
    this.longer = stages.filter(({ nextCursor }) => nextCursor).map(({ workflowStage }) => workflowStage);
    if (!this.element.firstChild || JSON.stringify([this.tasks, this.longer]) !== before) this.draw();
  }

  /** @param {Data} task @returns {Stage} */
  stageOf(task) {
    return this.moving.get(task.id) ?? task.workflowStage;
  }

  /** Moves made while one is being saved follow it, so that they do not conflict with it. @param {Data} task @param {Stage} [stage] */
  async move(task, stage) {
    if (!stage || stage === this.stageOf(task) || !mayEdit(task)) return;
    const isSaving = this.moving.has(task.id);
    this.moving.set(task.id, stage);
    this.draw(task.id);
    if (isSaving) return;
    try {
      for (let goesOn = true; goesOn;) {
        const { outcome, current } = await save(task, { workflowStage: this.stageOf(task) }, this.people);
        Object.assign(task, current);
        goesOn = outcome === 'saved' && this.stageOf(task) !== task.workflowStage;
      }
    } catch (error) {
      toast(t('notMoved', { title: task.title, reason: messageOf(error) }), 'bad');
    }
    this.moving.delete(task.id);
    this.draw(document.activeElement === document.body ? task.id : undefined);
    fill(this.announcer, t('isIn', { title: task.title, stage: t(task.workflowStage) }));
    refresh();
  }

  /** @param {Data} task @param {number} step @param {string} outline */
  arrow(task, step, outline) {
    const stage = STAGES[STAGES.indexOf(this.stageOf(task)) + step];
    if (!stage) return null;
    const label = t('moveTo', { stage: t(stage) });
    const onclick = () => this.move(task, stage);
    return h('button', { type: 'button', class: 'quiet', title: label, 'aria-label': label, 'data-step': step, onclick }, icon(outline));
  }

  /** @param {Data} task */
  card(task) {
    const attributes = {
      class: 'task',
      'data-id': task.id,
      draggable: String(mayEdit(task)),
      ondragstart: (/** @type {DragEvent} */ event) => {
        event.dataTransfer?.setData('application/x-task', task.id);
        this.dragged = task;
      },
      ondragend: () => (this.dragged = null),
      onkeydown: (/** @type {KeyboardEvent} */ event) => {
        const step = event.shiftKey && { ArrowLeft: -1, ArrowRight: 1 }[event.key];
        if (!step) return;
        event.preventDefault();
        this.move(task, STAGES[STAGES.indexOf(this.stageOf(task)) + step]);
      },
    };
    return h('li', attributes,
      h('a', { href: addressOf(task), draggable: 'false' }, task.title),
      div('row', task.priority !== 'medium' && priorityOf(task), deadlineOf(task)),
      div('foot',
        span('hint clipped grow', nameIn(this.people, task.assigneeId) ?? t('nobody')),
        this.moving.has(task.id) && h('span', { class: 'spinner', role: 'img', 'aria-label': t('saving') }),
        mayEdit(task) && [this.arrow(task, -1, 'M14 7l-5 5 5 5'), this.arrow(task, 1, 'M10 7l5 5-5 5')]));
  }

  /** @param {Stage} stage */
  column(stage) {
    const tasks = this.tasks.filter((task) => this.stageOf(task) === stage);
    const hasMore = this.longer.includes(stage);
    const invite = (/** @type {DragEvent} */ event) => {
      if (!this.dragged) return;
      event.preventDefault();
      element.classList.add('inviting');
    };
    const ondragleave = () => element.classList.remove('inviting');
    const ondrop = (/** @type {DragEvent} */ event) => {
      const task = this.dragged;
      event.preventDefault();
      ondragleave();
      this.dragged = null;
      if (task) this.move(task, stage);
    };
    const element = h('section', { class: 'stage', 'aria-label': t(stage), ondragenter: invite, ondragover: invite, ondragleave, ondrop },
      h('h2', null, t(stage), span('hint', number(tasks.length), hasMore && '+')),
      tasks.length ? h('ul', null, tasks.map((task) => this.card(task))) : h('p', { class: 'hint' }, t('emptyStage')),
      hasMore && link(withQuery('/tasks/list', { ...filterValues(this.filters), workflowStage: stage }), t('seeAll')));
    return element;
  }

  /** The keyboard stays with its card, or goes to the one named. @param {string} [movedId] */
  draw(movedId) {
    const focused = /** @type {HTMLElement | null} */ (this.element.querySelector(':focus'));
    const id = movedId ?? focused?.closest('li')?.dataset.id;
    this.dragged = null; // its element goes, and would never report the drag's end
    fill(this.element, STAGES.map((stage) => this.column(stage)));
    const card = this.element.querySelector(`[data-id="${id}"]`);
    const successor = card?.querySelector(`[data-step="${focused?.dataset.step}"]`) ?? card?.querySelector('a');
    if (successor instanceof HTMLElement) successor.focus({ preventScroll: !movedId });
  }
}

/** @param {Data[]} people */
export function board(people) {
  const state = new Board(people);
  const shown = load(() => state.fetch(), () => [state.element, h('p', { class: 'hint' }, t('boardHint'))], { everyMs: 10_000 });
  return [div('toolbar', state.filters.map((field) => filter(field, () => refresh(shown)))), shown, state.announcer];
}
