// Beside the graph: the selected card's rule in its file, its other justifications, and its uses.

import { Failure, Latest, call, pause } from './api.js';
import { button, byId, el, fill, number } from './dom.js';
import { captionOf } from './proof.js';
import { rowList } from './rows.js';
import { asked, selected } from './signals.js';
import { showCited, sourceView } from './source.js';
import { isRule, term } from './syntax.js';

/** @import { Links, Subject, Way } from './types.js' */

/** Walking through the graph starts no work on the way. */
const RESTING_MILLIS = 60;

const pane = byId('inspector', HTMLElement);
const loads = new Latest();

const QUESTIONS = {
  why: 'Why?',
  'why-not': 'Why not?',
  'why-gone': 'Why gone?',
  'what-if': 'What if it held?',
  query: 'Query',
};

/**
 * @param {string} title
 * @param {string} detail
 */
function heading(title, detail) {
  return el('h3', '', title, el('span', 'count', detail));
}

/** @param {Way} way */
function grounds(way) {
  return [...(way.premises ?? []), ...(way.absent ?? []).map((goal) => `~${goal}`)].join(',');
}

/**
 * @param {Subject} subject
 * @param {Links} links
 */
function linksView(subject, { ways, total_ways: totalWays, uses, total_uses: totalUses }) {
  const rest = (/** @type {number} */ count) => (count > 0 ? `and ${number(count)} more` : undefined);
  const wayRows = ways.map((way) => {
    const show = () => subject.showWay?.(way);
    const row = el('li', 'listed-rule', button('open', show, term(grounds(way)), el('span', 'note', captionOf(way))));
    const shown = { by: way.by, ...subject.way };
    row.ariaCurrent = String(way.by === shown.by && way.rule === shown.rule && grounds(way) === grounds(shown));
    return row;
  });
  const useRows = uses.map((fact) => {
    const ask = () => asked.send({ kind: 'why', goal: fact, takesFocus: true });
    const row = el('li', 'fact rule', isRule(fact) ? el('div', 'open', term(fact)) : button('open', ask, term(fact)));
    row.dataset.fact = fact;
    return row;
  });
  return [
    totalWays > 1 && heading('Ways it holds', number(totalWays)),
    totalWays > 1 && rowList(wayRows, rest(totalWays - ways.length)),
    heading('Used to derive', number(totalUses)),
    rowList(useRows, totalUses === 0 ? 'Nothing rests on it.' : rest(totalUses - uses.length)),
  ];
}

/** @param {Subject} subject */
function header({ prefix, text, question, way }) {
  const title = text ? el('span', '', prefix && `${prefix} `, term(text)) : el('span', '', way?.name ?? 'Rule');
  const ask = question && button('', () => asked.send({ ...question, takesFocus: true }), QUESTIONS[question.kind]);
  return el('h2', 'bar', title, ask);
}

/** @param {Subject | null} subject */
async function inspect(subject) {
  const signal = loads.next();
  if (!subject) {
    return fill(pane, el('h2', 'bar', 'Source'), el('p', 'note', 'Select a step of a proof to see its rule here.'));
  }
  const { way = {}, fact } = subject;
  await pause(RESTING_MILLIS);
  const source = way.at ? await call('source', { at: way.at }, signal) : null;
  if (signal.aborted) return;
  const view = way.at && source && !(source instanceof Failure) && sourceView(way.at, source);
  const isExplained = !way.rule && !view;
  const body = el(
    'div',
    'details',
    (isExplained || !subject.text) && subject.caption && el('p', 'note', subject.caption),
    (way.rule || view) && heading(way.rule ? 'Rule' : 'Stated', way.at ?? ''),
    view || (way.rule && el('div', 'rule-text', term(way.rule))),
  );
  fill(pane, header(subject), body);
  if (view) showCited(view);
  if (!fact) return;
  const links = await call('links', { goal: fact }, signal);
  if (signal.aborted) return;
  const more = links instanceof Failure ? [el('p', 'note', links.message)] : linksView(subject, links);
  body.append(el('div', '', ...more));
}

selected.on(inspect);
inspect(null);
