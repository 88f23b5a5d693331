// The lines of a file around a clause.

import { el } from './dom.js';
import { coloured, tokens } from './syntax.js';

/** Files that are not Prolog text get no colour, and only the line itself is marked. */
const OTHER_LANGUAGES = /\.(csv|tsv|tab|facts|jsonl?|ndjson|lfa|ops5?):\d+$/i;

/**
 * @param {string} place `file:line`
 * @param {{ first: number, line: number, lines: string[] }} source `line` is where the clause begins.
 */
export function sourceView(place, { first, line, lines }) {
  const whole = lines.join('\n');
  const parts = OTHER_LANGUAGES.test(place) ? [{ kind: 'plain', text: whole }] : tokens(whole);
  const rows = lines.map((_, at) => el('div', 'line', el('span', 'number', String(first + at)), el('code')));
  let at = 0;
  let end = 0;
  for (const { kind, text } of parts) {
    text.split('\n').forEach((part, breaks) => {
      at += Math.min(breaks, 1);
      rows[at]?.lastElementChild?.append(coloured(kind, part));
    });
    if (kind === 'stop' && first + at >= line) end ||= first + at;
  }
  for (const row of rows.slice(line - first, (end || line) - first + 1)) row.classList.add('cited');
  const view = el('div', 'source', ...rows);
  view.tabIndex = 0;
  view.role = 'group';
  view.ariaLabel = 'Source';
  return view;
}

/** @param {HTMLElement} view One that is in the page. */
export function showCited(view) {
  const cited = view.querySelector('.cited');
  if (cited instanceof HTMLElement) view.scrollTop = cited.offsetTop - view.clientHeight / 3;
}
