// The middle of the page: the answer to the last question.

import { gapCard } from './absence.js';
import { Failure, Latest, call } from './api.js';
import { changeView, edit, said } from './changes.js';
import { all, announce, button, byId, el, fill, number, plural } from './dom.js';
import { Graph } from './graph.js';
import { lossCard } from './loss.js';
import { over, proofCard } from './proof.js';
import { rowList } from './rows.js';
import { acted, asked, refused, revised, selected } from './signals.js';
import { term } from './syntax.js';

/** @import { Child } from './dom.js' */
/** @import { Card, Edit, Question } from './types.js' */

/** About this many cards show at first, and this many more on request. */
const FIRST_CARDS = 16;
const MANY_CARDS = 250;
/** The usual width of a card, by which a first drawing is made to fit. */
const CARD_PIXELS = 190;

const title = byId('title', HTMLElement);
const tools = byId('stage-tools', HTMLElement);
const notice = byId('notice', HTMLElement);
const view = byId('view', HTMLElement);
const answers = new Latest();

/** @type {Question | null} The question that is asked again after each change. */
let standing = null;
/** What shows is about a change that was not made, and the next change makes it stale. */
let isPassing = false;
/** @type {Graph | null} */
let graph = null;

/**
 * @param {Child[]} heading
 * @param {...Child} content
 */
function present(heading, ...content) {
  graph = null;
  fill(title, ...heading);
  fill(tools);
  fill(notice);
  notice.className = '';
  fill(view, ...content);
  view.ariaBusy = 'false';
}

/**
 * @param {Child[]} heading
 * @param {...Child} content
 */
function presentText(heading, ...content) {
  present(heading, ...content);
  selected.send(null);
  announce(`${title.textContent}. ${view.querySelector('p, pre')?.textContent ?? ''}`);
}

/**
 * @param {Child[]} heading
 * @param {Card} card
 * @param {AbortSignal} signal
 * @param {{ takesFocus?: boolean, isAgain?: boolean }} how
 */
async function presentGraph(heading, card, signal, { takesFocus = false, isAgain = false }) {
  const next = new Graph(card);
  const earlier = (isAgain && graph) || undefined;
  await next.unfold({ cards: FIRST_CARDS, columns: Math.max(3, view.clientWidth / CARD_PIXELS) }, earlier);
  if (signal.aborted) return;
  const hadFocus = view.contains(document.activeElement);
  present(heading, next.viewport.element);
  graph = next;
  const zoomButton = (/** @type {number} */ by) =>
    Object.assign(
      button('', () => zoom(by), by < 0 ? '−' : '+'),
      { ariaLabel: by < 0 ? 'Zoom out' : 'Zoom in' },
    );
  const unfold = () => next.unfold({ cards: next.size + MANY_CARDS, columns: Infinity });
  fill(tools, button('', unfold, 'Unfold'), zoomButton(-1), zoomButton(1));
  next.start(takesFocus || hadFocus, earlier);
  if (!isAgain) announce(title.textContent ?? '');
}

/**
 * @param {Question['kind']} kind
 * @param {string} goal
 * @param {string} label
 */
function askButton(kind, goal, label) {
  return button('', () => asked.send({ kind, goal, takesFocus: true }), label);
}

/**
 * @param {Child[]} heading
 * @param {Failure} failure
 * @param {AbortSignal} signal
 */
async function presentFailure(heading, { proof, message }, signal) {
  if (!proof) return presentText(heading, el('pre', 'error', message));
  await presentGraph(heading, proofCard(proof, 'false', false), signal, {});
  if (signal.aborted) return;
  notice.className = 'refusal';
  fill(
    notice,
    el('strong', '', 'Nothing has changed. This is what would have held.'),
    el('pre', '', message.split('\n')[0]),
  );
}

/**
 * Shows why the goal holds, or else why it does not, whichever was asked.
 * @param {Question} question
 * @param {AbortSignal} signal
 * @param {boolean} isAgain
 */
async function explain({ kind, goal, takesFocus }, signal, isAgain) {
  const reasons = kind === 'why-not' ? await call('why-not', { goal }, signal) : null;
  const answer = reasons instanceof Failure ? undefined : reasons?.answer;
  const proof = kind === 'why' || answer ? await call('why', { goal: answer ?? goal }, signal) : null;
  if (signal.aborted) return;
  if (proof instanceof Failure) {
    if (answer) return presentText(['Why not', term(goal)], el('p', 'summary', 'It holds: ', term(answer)));
    return presentFailure(['Why', term(goal)], proof, signal);
  }
  if (proof?.goals.length) {
    await presentGraph(['Why', term(goal)], proofCard(proof, goal, true), signal, { takesFocus, isAgain });
    if (answer && !signal.aborted)
      fill(notice, el('span', '', `It ${isAgain ? 'holds now' : 'does hold'}. This is why.`));
    return;
  }
  if (
    isAgain &&
    kind === 'why' &&
    !notice.hasChildNodes() &&
    view.querySelector('.card:not(.missing)[aria-level="1"]')
  ) {
    // The old proof stays until the next change, to show which part of it went.
    view.ariaBusy = 'false';
    view.querySelector('.card')?.classList.add('gone');
    const text = el('span', '', term(goal), ' no longer holds.');
    fill(notice, text, askButton('why-gone', goal, 'Why gone?'), askButton('why-not', goal, 'Why not?'));
    return graph?.reselect();
  }
  const found = reasons ?? (await call('why-not', { goal }, signal));
  if (signal.aborted) return;
  const heading = ['Why not', term(goal)];
  if (found instanceof Failure) return presentFailure(heading, found, signal);
  return presentGraph(heading, gapCard(found.gaps, [0]), signal, { takesFocus, isAgain });
}

/**
 * @param {Question} question
 * @param {AbortSignal} signal
 * @param {boolean} isAgain
 */
async function explainLoss({ goal, takesFocus }, signal, isAgain) {
  const reply = await call('why-gone', { goal }, signal);
  if (signal.aborted) return;
  const heading = ['Why gone', term(goal)];
  if (reply instanceof Failure) return presentFailure(heading, reply, signal);
  const cards = reply.gone.map(({ chain }) => lossCard(chain));
  if (cards.length > 0) {
    const card = over(cards, goal, `${plural(cards.length + reply.more, 'fact')} went`);
    return presentGraph(heading, card, signal, { takesFocus, isAgain });
  }
  await explain({ kind: 'why-not', goal, takesFocus }, signal, isAgain);
  if (!reply.holds && !signal.aborted) fill(notice, el('span', '', 'No remembered change took it.'));
}

/**
 * @param {string} goal
 * @param {AbortSignal} signal
 */
async function query(goal, signal) {
  const reply = await call('query', { goal }, signal);
  if (signal.aborted) return;
  const heading = ['Query', term(goal)];
  if (reply instanceof Failure) return presentFailure(heading, reply, signal);
  const rows = reply.answers.map((answer) =>
    el(
      'li',
      '',
      button('open', () => asked.send({ kind: 'why', goal: answer, takesFocus: true }), term(answer)),
    ),
  );
  const unlisted = reply.total - rows.length;
  presentText(
    heading,
    el('p', 'summary', reply.total > 0 ? plural(reply.total, 'answer') : 'No answers'),
    ...said(reply),
    rowList(rows, unlisted > 0 ? `and ${number(unlisted)} more` : undefined),
  );
  if (reply.total === 0) fill(tools, askButton('why-not', goal, 'Why not?'));
  acted.send();
}

/**
 * Begins a new answer, and notes the question in the address, so that Back returns to the one before.
 * @param {Question | null} question Null for what is not to be asked again.
 */
function begin(question) {
  standing = question;
  isPassing = false;
  const hash = question ? `#${question.kind}=${encodeURIComponent(question.goal.toWellFormed())}` : '';
  const address = new URL(location.pathname + hash, location.href);
  if (address.href !== location.href) history.pushState(null, '', address);
  view.ariaBusy = 'true';
  return answers.next();
}

/**
 * @param {Question} question
 * @param {boolean} isAgain
 */
function answer(question, isAgain = false) {
  const { kind, goal } = question;
  if (kind === 'what-if') return showWhatIf({ edits: `+ ${goal}` });
  const signal = begin(kind === 'query' ? null : { kind, goal });
  if (kind === 'query') return query(goal, signal);
  return kind === 'why-gone' ? explainLoss(question, signal, isAgain) : explain(question, signal, isAgain);
}

/** @param {Edit} change */
function labelOf(change) {
  return term('edits' in change ? change.edits : change.text.replace(/\s\.$/, ''));
}

/** @param {Edit} change */
export async function showWhatIf(change) {
  const signal = begin(null);
  isPassing = true;
  const reply = await call('what-if', { ...change, shown: [] }, signal);
  if (signal.aborted) return;
  const heading = ['What if', labelOf(change)];
  if (reply instanceof Failure) return presentFailure(heading, reply, signal);
  presentText(heading, changeView(reply, false));
  fill(
    tools,
    button('primary', () => edit(change), 'Do it'),
  );
}

function welcome() {
  answers.next();
  standing = null;
  const hint = (/** @type {string} */ lead, /** @type {string} */ rest) => el('p', '', el('strong', '', lead), rest);
  const hints = [
    hint('Choose a fact', ' to see why it holds, with the rule behind each step.'),
    hint('Point at retract', ' to see what would go with a stated fact, and click to see it go.'),
    hint('Ask why not', ' of a fact that you expected, to see where each rule stops.'),
    el('p', '', 'Press ', el('kbd', '', '?'), ' for the keys.'),
  ];
  present(['Proof'], el('div', 'welcome', ...hints));
  selected.send(null);
}

/** A link can ask for an explanation, but cannot run a query or make a change. */
function followAddress() {
  const [[kind, goal] = []] = new URLSearchParams(location.hash.slice(1));
  if (goal && (kind === 'why' || kind === 'why-not' || kind === 'why-gone')) asked.send({ kind, goal });
  else welcome();
}

/** @param {number} steps */
export function zoom(steps) {
  graph?.viewport.zoom(1.2 ** steps);
}

export function focusStage() {
  if (graph) graph.focus();
  else all(view, 'button')[0]?.focus();
}

asked.on((question) => {
  // In a narrow window, the stage is below the list.
  byId('stage', HTMLElement).scrollIntoView({ block: 'nearest' });
  answer(question);
});
refused.on(({ failure, edit }) => {
  presentFailure(['Refused', edit && labelOf(edit)], failure, begin(null));
  isPassing = true;
});
revised.on(() => {
  if (standing) answer(standing, true);
  else if (isPassing) welcome();
});
addEventListener('popstate', followAddress);
followAddress();
