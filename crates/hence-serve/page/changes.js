// Makes changes, previews them, and lists those that were made.

import { Failure, Latest, call, pause } from './api.js';
import { all, announce, button, byId, el, fill, number, plural } from './dom.js';
import { rowList } from './rows.js';
import { acted, asked, refused, revised } from './signals.js';
import { term } from './syntax.js';

/** @import { Change, Edit, Entry } from './types.js' */

/** A pointer that only crosses a button starts no work. */
const HOVER_MILLIS = 90;
/** As long as the animation `leave`. */
const FADE_MILLIS = 700;

const previewPane = byId('preview', HTMLElement);
const undoButton = byId('undo', HTMLButtonElement);
const previews = new Latest();
/** @type {HTMLElement | null} The button whose preview shows. */
let previewed = null;
/** @type {Promise<unknown>} Resolves when what has gone has faded. */
export let fading = Promise.resolve();

/** The facts on the page, which a reply is to name if they go. */
function shown() {
  const facts = new Set(all(document, '[data-fact]').map((element) => element.dataset.fact ?? ''));
  return [...facts].filter((fact) => fact.length < 500).slice(0, 400);
}

/**
 * @param {string[]} facts
 * @param {string} mark
 */
function markFacts(facts, mark) {
  const wanted = new Set(facts);
  const elements = all(document, '[data-fact]').filter((element) => wanted.has(element.dataset.fact ?? ''));
  for (const element of elements) element.classList.add(mark);
  return elements.length;
}

/**
 * Fades facts out wherever they show.
 * @param {string[]} facts
 */
export function fadeOut(facts) {
  const fresh = new Set(all(document, '[data-fact]:not(.gone)').map((element) => element.dataset.fact));
  const focused = document.activeElement;
  if (
    markFacts(
      facts.filter((fact) => fresh.has(fact)),
      'gone',
    ) > 0
  )
    fading = pause(FADE_MILLIS);
  // The button that was pressed goes with its fact, and must not take the focus along.
  const holder = focused?.closest('.gone');
  if (holder instanceof HTMLElement) (all(holder, '.open')[0] ?? holder).focus({ preventScroll: true });
}

/**
 * @param {Change} change
 * @param {'added' | 'removed'} side
 */
function total(change, side) {
  return change.counts.reduce((sum, tally) => sum + tally[side], 0);
}

/**
 * @param {Change} change
 * @param {boolean} isDone
 */
function summary(change, isDone) {
  const [removed, added] = [total(change, 'removed'), total(change, 'added')];
  const parts = [
    removed > 0 && `${plural(removed, 'fact')} ${isDone ? 'went' : 'would go'}`,
    added > 0 && `${plural(added, 'fact')} ${isDone ? 'came' : 'would come'}`,
  ];
  return parts.filter(Boolean).join(', ') || (isDone ? 'No fact changed' : 'No fact would change');
}

/** @param {{ added: number, removed: number }} tally */
function badges({ added, removed }) {
  return [
    removed > 0 && el('span', 'minus', `−${number(removed)}`),
    added > 0 && el('span', 'plus', `+${number(added)}`),
  ];
}

/**
 * What a transaction printed, and its warnings.
 * @param {{ output: string, warnings: string[] }} report
 */
export function said({ output, warnings }) {
  return [output && el('pre', 'output', output), ...warnings.map((warning) => el('pre', 'warning', warning))];
}

/**
 * @param {Change} change
 * @param {boolean} isDone
 */
export function changeView(change, isDone) {
  const row = (/** @type {string} */ fact, /** @type {boolean} */ isGone) => {
    const kind = isDone && isGone ? 'why-gone' : 'why';
    const ask = () => asked.send({ kind, goal: fact });
    return el(
      'li',
      isGone ? 'removed' : 'added',
      button('open', ask, el('span', 'sign', isGone ? '−' : '+'), term(fact)),
    );
  };
  const rows = [...change.removed.map((fact) => row(fact, true)), ...change.added.map((fact) => row(fact, false))];
  const unlisted = total(change, 'removed') + total(change, 'added') - rows.length;
  const tallies = change.counts
    .slice(0, 12)
    .map((tally) => el('li', '', el('code', '', tally.predicate), ...badges(tally)));
  return el(
    'div',
    'change',
    el('p', 'summary', summary(change, isDone)),
    rows.length > 8 && el('ul', 'tallies', ...tallies),
    !!change.unfired && el('p', 'note', `${plural(change.unfired, 'action')} would then run, and may change more.`),
    ...said(change),
    rowList(rows, unlisted > 0 ? `and ${number(unlisted)} more` : undefined),
  );
}

function endPreview() {
  previews.next();
  previewed = null;
  previewPane.hidden = true;
  for (const element of all(document, '.doomed')) element.classList.remove('doomed');
  for (const element of all(document, '[data-predicate] .delta')) fill(element);
}

/**
 * @param {HTMLElement} owner
 * @param {string} clause
 */
async function preview(owner, clause) {
  if (previewed === owner) return;
  endPreview();
  previewed = owner;
  const signal = previews.next();
  await pause(HOVER_MILLIS);
  if (signal.aborted) return;
  const heading = el('h2', 'bar', el('span', '', 'If you retract ', term(clause)));
  fill(previewPane, heading, el('p', 'summary', 'Working it out…'));
  previewPane.hidden = false;
  const change = await call('what-if', { edits: `- ${clause}`, shown: shown() }, signal);
  if (signal.aborted) return;
  if (change instanceof Failure) {
    fill(previewPane, heading, el('p', 'summary', 'It would be refused'), el('pre', 'error', change.message));
    return announce(`It would be refused: ${change.message}`);
  }
  fill(previewPane, heading, changeView(change, false));
  announce(summary(change, false));
  markFacts(change.removed, 'doomed');
  const tallies = new Map(change.counts.map((tally) => [tally.predicate, tally]));
  for (const row of all(document, '[data-predicate]')) {
    const [tally, delta] = [tallies.get(row.dataset.predicate ?? ''), row.querySelector('.delta')];
    if (tally && delta) fill(delta, ...badges(tally));
  }
}

/**
 * Under the pointer or the focus, it shows what would go.
 * @param {string} clause
 */
export function retractButton(clause) {
  // After a change, another row slides under the pointer: the second click of a double click must not take it.
  let clicks = 0;
  const element = button('retract', () => clicks < 2 && edit({ edits: `- ${clause}` }), 'retract');
  element.ariaLabel = `retract ${clause}`;
  element.addEventListener('click', (event) => (clicks = event.detail), { capture: true });
  for (const type of ['pointermove', 'focus']) element.addEventListener(type, () => preview(element, clause));
  for (const type of ['pointerleave', 'blur'])
    element.addEventListener(type, () => previewed === element && endPreview());
  return element;
}

/**
 * @param {Change | Failure} change
 * @param {Edit} [edit]
 */
function finish(change, edit) {
  endPreview();
  if (change instanceof Failure) {
    refused.send({ failure: change, edit });
    return false;
  }
  fadeOut(change.removed);
  announce(summary(change, true));
  acted.send();
  return true;
}

/**
 * Resolves to whether the change was made.
 * @param {Edit} edit
 */
export async function edit(edit) {
  previews.next();
  return finish(await call('change', { ...edit, shown: shown() }), edit);
}

export async function undo() {
  return finish(await call('undo', { shown: shown() }));
}

/**
 * @param {Entry} entry
 * @param {number} age
 */
function entryView(entry, age) {
  const label = entry.cause === 'edit' ? term(entry.label) : el('span', '', entry.label);
  const tally = { added: total(entry, 'added'), removed: total(entry, 'removed') };
  const details = el('details', '', el('summary', '', label, ...badges(tally)));
  const complete = () => details.childElementCount === 1 && details.append(changeView(entry, true));
  details.addEventListener('toggle', complete);
  details.open = age === 0;
  return details;
}

undoButton.addEventListener('click', undo);
// The buttons of the revision before are about to be replaced, and would never end their preview.
revised.on(endPreview);
revised.on(({ changes, undoable }) => {
  undoButton.disabled = undoable === 0;
  const pane = byId('changes', HTMLElement);
  const none = el(
    'p',
    'note',
    'None yet. Changes made here are never written to your files; edits to the files show up by themselves.',
  );
  fill(pane, ...(changes.length > 0 ? changes.map(entryView) : [none]));
  pane.scrollTop = 0;
});
