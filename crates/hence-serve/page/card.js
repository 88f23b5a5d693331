// One box of a graph.

import { retractButton } from './changes.js';
import { el, fill } from './dom.js';
import { term } from './syntax.js';

/** @import { Card, Condition } from './types.js' */

const MARKS = { holds: '✓', missing: '✗', failed: '✗', blocked: '✗', untried: '·' };

/** @param {Condition} condition */
function conditionView({ condition, status, detail }) {
  const mark = Object.assign(el('span', 'mark', MARKS[status]), { ariaHidden: 'true' });
  const word = el('span', status === 'holds' ? 'unseen' : 'note', ` ${detail ?? status}`);
  return el('li', status, mark, el('span', '', term(condition), word));
}

/** @param {Card} card */
export function cardView({ kind, prefix, text, conditions, caption, fact }) {
  const view = el('div', `card ${kind}`);
  fill(
    view,
    el('div', 'text', prefix && el('span', 'prefix', prefix), text && term(text)),
    conditions && el('ul', 'conditions', ...conditions.map(conditionView)),
    caption && el('div', 'caption', el('span', '', caption), kind === 'user' && fact && retractButton(fact)),
  );
  if (fact) view.dataset.fact = fact;
  return view;
}
