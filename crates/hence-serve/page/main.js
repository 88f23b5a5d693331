// Starts the page, follows the server, and takes the keys that work everywhere.

import { Failure, call, pause } from './api.js';
import { listing, predicateList, search, turn } from './browser.js';
import { fadeOut, fading, undo } from './changes.js';
import { enterMode } from './command.js';
import { byId, el, fill, number } from './dom.js';
import './inspector.js';
import { focusRows } from './rows.js';
import { acted, revised } from './signals.js';
import { focusStage, zoom } from './stage.js';
import { place } from './syntax.js';

/** @import { Overview } from './types.js' */

const POLL_MILLIS = 400;
/** Shorter work gets no notice. */
const LONG_MILLIS = 600;

const trouble = byId('trouble', HTMLElement);
const busyNotice = byId('busy', HTMLElement);
const keysDialog = byId('keys', HTMLDialogElement);

/** @type {Overview | null} What the page shows. */
let shown = null;
/** @type {Promise<unknown>} */
let refreshing = Promise.resolve();
let waitingRefreshes = 0;
let isConnected = true;

function showProblem() {
  const heading = el('strong', '', 'The edited files were not loaded. What you see is from before the edit.');
  fill(trouble, ...(shown?.problem ? [heading, el('pre', '', shown.problem.message)] : []));
}

async function catchUp() {
  const overview = await call('overview', null);
  if (overview instanceof Failure || overview.revision === shown?.revision) return;
  const news = overview.changes.filter((entry) => shown && entry.revision > shown.revision);
  if (news.length === 1) fadeOut(news.flatMap((entry) => entry.removed));
  await fading;
  shown = overview;
  document.title = [overview.files.slice(0, 3).map(place).join(', '), 'Hence'].filter(Boolean).join(' · ');
  showProblem();
  revised.send(overview);
}

function refresh() {
  waitingRefreshes += 1;
  refreshing = refreshing.then(catchUp).finally(() => (waitingRefreshes -= 1));
}

async function poll() {
  const status = await call('status', null);
  if (status instanceof Failure) {
    if (isConnected) fill(trouble, el('strong', '', status.message));
    isConnected = false;
    busyNotice.hidden = true;
    return;
  }
  if (!isConnected) showProblem();
  isConnected = true;
  const { busy, revision } = status;
  busyNotice.hidden = !busy || busy.millis < LONG_MILLIS;
  if (busy) {
    const progress = `${Math.round(busy.millis / 1000)} s, ${number(busy.facts)} facts`;
    byId('busy-text', HTMLElement).textContent = `Working (${busy.task}): ${progress}`;
  }
  if (revision !== shown?.revision && waitingRefreshes === 0) refresh();
}

function stop() {
  return call('cancel', {});
}

function switchTheme() {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  dataset.theme = isDark ? 'light' : 'dark';
}

/** @type {Record<string, (() => unknown) | undefined>} */
const KEYS = {
  '/': () => search.focus(),
  p: () => focusRows(predicateList),
  f: () => focusRows(listing),
  g: focusStage,
  w: () => enterMode('why'),
  n: () => enterMode('why-not'),
  q: () => enterMode('query'),
  i: () => enterMode('what-if'),
  a: () => enterMode('add'),
  u: () => shown?.undoable && undo(),
  '[': () => turn(-1),
  ']': () => turn(1),
  '-': () => zoom(-1),
  '+': () => zoom(1),
  '?': () => keysDialog.showModal(),
};

document.addEventListener('keydown', (event) => {
  const { target, key } = event;
  const field = target instanceof HTMLElement && target.matches('textarea, input:not([type=radio])') ? target : null;
  if (keysDialog.open || event.metaKey || (event.ctrlKey && !event.getModifierState('AltGraph'))) return;
  if (key === 'Escape') {
    if (busyNotice.hidden) field?.blur();
    else stop();
  } else if (!field && KEYS[key]) {
    event.preventDefault();
    KEYS[key]();
  }
});

byId('stop', HTMLElement).addEventListener('click', stop);
byId('theme', HTMLElement).addEventListener('click', switchTheme);
byId('show-keys', HTMLElement).addEventListener('click', () => keysDialog.showModal());
acted.on(refresh);

for (;;) {
  if (!document.hidden || !shown) await poll();
  await pause(POLL_MILLIS);
}
