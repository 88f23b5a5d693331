// Lists that take one Tab stop, and are walked with the arrow keys.

import { all, el, fill } from './dom.js';

/**
 * @param {HTMLElement} list
 * @param {Element | undefined} current
 */
function makeCurrent(list, current) {
  for (const row of list.children) {
    for (const control of all(row, 'button')) control.tabIndex = row === current ? 0 : -1;
  }
}

/**
 * Replaces the rows of a list. The focus keeps its place.
 * @param {HTMLElement} list
 * @param {HTMLElement[]} rows
 */
export function setRows(list, rows) {
  const focused = [...list.children].findIndex((row) => row.contains(document.activeElement));
  fill(list, ...rows);
  const marked = rows.find((row) => row.ariaCurrent === 'true');
  const current = rows[Math.min(focused, rows.length - 1)] ?? marked ?? rows[0];
  makeCurrent(list, current);
  if (focused >= 0) current?.querySelector('button')?.focus({ preventScroll: true });
}

/** @param {HTMLElement} list */
export function focusRows(list) {
  all(list, 'button[tabindex="0"]')[0]?.focus();
}

/** @param {HTMLElement} list */
export function walkWithKeys(list) {
  list.addEventListener('focusin', () => makeCurrent(list, document.activeElement?.closest('li') ?? undefined));
  list.addEventListener('keydown', (event) => {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    const rows = [...list.children].filter((row) => row.querySelector('button'));
    const at = rows.findIndex((row) => row.contains(document.activeElement));
    /** @type {Record<string, [number, string] | undefined>} */
    const moves = {
      ArrowDown: [at + 1, 'button'],
      ArrowUp: [at - 1, 'button'],
      Home: [0, 'button'],
      End: [rows.length - 1, 'button'],
      ArrowLeft: [at, 'button'],
      ArrowRight: [at, '.retract'],
      Delete: [at, '.retract'],
    };
    const move = moves[event.key];
    if (!move) return;
    event.preventDefault();
    const row = rows[move[0]];
    if (row) all(row, move[1])[0]?.focus();
  });
}

/**
 * A short list that is made once.
 * @param {HTMLElement[]} rows
 * @param {string} [rest] What to say of rows that are left out.
 */
export function rowList(rows, rest) {
  const list = el('ul', 'rows');
  setRows(list, rest ? [...rows, el('li', 'note', rest)] : rows);
  walkWithKeys(list);
  return list;
}
