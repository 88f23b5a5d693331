// The lines of a file around a clause.

import { el } from './dom.js';
import { coloured, tokens } from './syntax.js';

/** @param {{ first: number, line: number, lines: string[] }} source `line` is where the clause begins. */
export function sourceView({ first, line, lines }) {
  const rows = lines.map((_, at) => el('div', 'line', el('span', 'number', String(first + at)), el('code')));
  let at = 0;
  let hasEnded = false;
  for (const { kind, text } of tokens(lines.join('\n'))) {
    text.split('\n').forEach((part, breaks) => {
      at += Math.min(breaks, 1);
      rows[at]?.lastElementChild?.append(coloured(kind, part));
      if (first + at >= line && !hasEnded) rows[at]?.classList.add('cited');
    });
    hasEnded ||= kind === 'stop' && first + at >= line;
  }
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
