// The predicates, and a page of facts or rules.

import { Failure, Latest, call, pause } from './api.js';
import { retractButton } from './changes.js';
import { all, button, byId, el, number } from './dom.js';
import { focusRows, setRows, walkWithKeys } from './rows.js';
import { asked, revised, selected } from './signals.js';
import { place, term } from './syntax.js';

/** @import { Overview, Rule, Search, Support } from './types.js' */

const PAGE = 50;
const MOST_PREDICATES = 200;
/** With more predicates than this, they get a search field of their own. */
const FEW_PREDICATES = 16;
const TYPING_MILLIS = 120;

export const predicateList = byId('predicates', HTMLElement);
export const listing = byId('listing', HTMLElement);
export const search = byId('search', HTMLInputElement);
const predicateFilter = byId('predicate-filter', HTMLInputElement);
const pageField = byId('page', HTMLInputElement);
const previous = byId('previous', HTMLButtonElement);
const next = byId('next', HTMLButtonElement);
const loads = new Latest();

/** @type {Pick<Overview, 'facts' | 'predicates'>} */
let overview = { facts: 0, predicates: [] };
/** The chosen predicate, as `name/arity`; empty for all. */
let predicate = '';
let listsRules = false;
let page = 0;
let pages = 1;
/** The fact whose proof is on the stage. */
let opened = '';

function showPredicates() {
  const wanted = predicateFilter.value.trim().toLowerCase();
  const matching = overview.predicates.filter((one) => one.predicate.toLowerCase().includes(wanted));
  const listed = [{ predicate: '', facts: overview.facts }, ...matching.slice(0, MOST_PREDICATES)];
  if (!listed.some((one) => one.predicate === predicate)) {
    listed.splice(1, 0, overview.predicates.find((one) => one.predicate === predicate) ?? { predicate, facts: 0 });
  }
  const rows = listed.map((one) => {
    const name = one.predicate ? el('code', '', one.predicate) : el('span', '', 'All predicates');
    const choose = () => {
      predicate = one.predicate;
      if (isPattern()) search.value = '';
      showPredicates();
      turnTo(0);
    };
    const row = el('li', '', button('open', choose, name, el('span', 'delta'), el('span', 'count', number(one.facts))));
    row.dataset.predicate = one.predicate;
    row.ariaCurrent = String(one.predicate === predicate);
    return row;
  });
  if (matching.length > MOST_PREDICATES)
    rows.push(el('li', 'note', `and ${number(matching.length - MOST_PREDICATES)} more`));
  setRows(predicateList, rows);
  predicateFilter.hidden = overview.predicates.length <= FEW_PREDICATES && !wanted;
}

/** @param {{ fact: string, by: Support }} listed */
function factRow({ fact, by }) {
  const open = button('open', () => asked.send({ kind: 'why', goal: fact }), term(fact));
  open.title = fact.slice(0, 1000);
  const row = el('li', `fact ${by}`, open, by === 'user' && retractButton(fact));
  row.dataset.fact = fact;
  row.ariaCurrent = String(fact === opened);
  return row;
}

/** @param {Rule} rule */
function ruleRow(rule) {
  const caption = [rule.name, rule.at && place(rule.at), rule.procedure && 'procedure'].filter(Boolean).join(' · ');
  const why = rule.procedure ? `Run as a procedure, because ${rule.procedure}.` : '';
  const show = () => selected.send({ kind: 'attempt', text: '', caption: why, way: rule });
  return el(
    'li',
    'listed-rule',
    button('open', show, term(rule.rule), el('span', 'note', caption)),
    retractButton(rule.rule),
  );
}

/** Whether the search is a term such as `needs(apt, X)`, rather than a piece of text. */
function isPattern() {
  return !listsRules && /^[^\s(]+\(.*\)\.?$/.test(search.value.trim());
}

/**
 * @param {Search} wanted
 * @param {AbortSignal} signal
 */
async function fetchRows(wanted, signal) {
  if (listsRules) {
    const reply = await call('rules', wanted, signal);
    return reply instanceof Failure ? reply : { total: reply.total, rows: reply.rules.map(ruleRow) };
  }
  const filter = isPattern() ? { pattern: wanted.text, text: '' } : { predicate: predicate || undefined };
  const reply = await call('facts', { ...wanted, ...filter }, signal);
  return reply instanceof Failure ? reply : { total: reply.total, rows: reply.facts.map(factRow) };
}

/**
 * @param {number} [delay]
 * @returns {Promise<void>}
 */
async function load(delay = 0) {
  const signal = loads.next();
  search.placeholder = listsRules ? 'Search the rules' : 'Search by text or pattern(X, y)';
  await pause(delay);
  listing.ariaBusy = 'true';
  const offset = page * PAGE;
  const reply = await fetchRows({ text: search.value.trim(), offset, limit: PAGE }, signal);
  if (signal.aborted) return;
  const { total, rows } = reply instanceof Failure ? { total: 0, rows: [] } : reply;
  pages = Math.max(1, Math.ceil(total / PAGE));
  if (page >= pages) return turnTo(pages - 1);
  const none =
    reply instanceof Failure ? el('pre', 'error', reply.message) : `No ${listsRules ? 'rule' : 'fact'} matches.`;
  setRows(listing, total > 0 ? rows : [el('li', 'note', none)]);
  listing.ariaBusy = 'false';
  const range = `${number(offset + 1)}–${number(offset + rows.length)} of ${number(total)}`;
  byId('range', HTMLElement).textContent = total > 0 ? range : '';
  pageField.value = String(page + 1);
  pageField.max = String(pages);
  [previous.disabled, pageField.disabled, next.disabled] = [page === 0, pages === 1, page + 1 === pages];
}

/**
 * @param {number} wanted From 0.
 * @param {number} [delay]
 */
function turnTo(wanted, delay) {
  page = Math.max(0, Math.min(pages - 1, wanted));
  listing.scrollTop = 0;
  return load(delay);
}

/** @param {number} by */
export function turn(by) {
  return turnTo(page + by);
}

walkWithKeys(predicateList);
walkWithKeys(listing);
for (const [field, list] of /** @type {const} */ ([
  [search, listing],
  [predicateFilter, predicateList],
])) {
  field.addEventListener('keydown', (event) => {
    if (event.key !== 'ArrowDown' && event.key !== 'Enter') return;
    event.preventDefault();
    focusRows(list);
  });
}
predicateFilter.addEventListener('input', showPredicates);
search.addEventListener('input', () => turnTo(0, TYPING_MILLIS));
previous.addEventListener('click', () => turn(-1));
next.addEventListener('click', () => turn(1));
pageField.addEventListener('change', () => turnTo(Math.trunc(pageField.valueAsNumber || 1) - 1));
byId('tabs', HTMLElement).addEventListener('change', ({ target }) => {
  listsRules = target instanceof HTMLInputElement && target.value === 'rules';
  byId('predicate-pane', HTMLElement).hidden = listsRules;
  search.value = '';
  turnTo(0);
});

asked.on(({ goal }) => {
  opened = goal;
  for (const row of all(listing, '[data-fact]')) row.ariaCurrent = String(row.dataset.fact === goal);
});

revised.on((latest) => {
  overview = latest;
  byId('fact-count', HTMLElement).textContent = number(latest.facts);
  byId('rule-count', HTMLElement).textContent = number(latest.rules);
  showPredicates();
  load();
});
