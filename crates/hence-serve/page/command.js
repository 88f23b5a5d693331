// The line at the top. It also takes the lines of `hence watch`, whatever the mode.

import { edit, undo } from './changes.js';
import { all, byId } from './dom.js';
import { asked, revised } from './signals.js';
import { showWhatIf } from './stage.js';
import { tokens } from './syntax.js';

const form = byId('command', HTMLFormElement);
const line = byId('line', HTMLTextAreaElement);
const modes = all(form, '[name=mode]').filter((input) => input instanceof HTMLInputElement);

/** @type {Record<string, string | undefined>} */
const HINTS = {
  why: 'A fact that holds',
  'why-not': 'A fact that you expected',
  query: 'A goal, such as parent(X, Y), X \\== Y',
  'what-if': 'Facts or rules to try, or - a. + b.',
  add: 'Facts or rules, or - a. + b.',
};

/** @type {string[]} What was entered, oldest first. */
const entered = [];
let recalled = 0;
/** @type {string[]} */
let names = [];

function mode() {
  return modes.find((input) => input.checked)?.value ?? 'why';
}

/** @param {string} text */
function setLine(text) {
  line.value = text;
  fitLine();
}

function fitLine() {
  line.rows = Math.min(8, line.value.split('\n').length);
  line.placeholder = HINTS[mode()] ?? '';
}

/** @param {string} wanted */
export function enterMode(wanted) {
  for (const input of modes) input.checked = input.value === wanted;
  fitLine();
  line.focus();
  line.select();
}

/** @param {string} text */
function editOf(text) {
  if (/^(?:[-+]|:-)/.test(text)) return { edits: text };
  const last = tokens(text).findLast((token) => token.kind !== 'comment' && token.text.trim());
  return { text: last?.kind === 'stop' ? text : `${text}${text.includes('%') ? '\n' : ' '}.` };
}

/**
 * Resolves to whether the line is done with.
 * @param {string} text
 */
async function perform(text) {
  if (/^undo\.?$/.test(text)) return undo();
  const [, marker, rest = text] = /^((?:why-not|why-gone|what-if|why)(?=\s)|\?-?)\s*([^]+)$/.exec(text) ?? [];
  // A goal may begin with a sign too, so only a sign that stands alone turns a question into a change.
  const isEdit = /^(?:[-+]\s|:-)/.test(text) && mode() !== 'what-if';
  const kind = marker?.replace(/\?-?/, 'query') ?? (isEdit ? 'add' : mode());
  if (kind === 'add') return edit(editOf(rest));
  if (kind === 'why' || kind === 'why-not' || kind === 'why-gone' || kind === 'query') {
    asked.send({ kind, goal: rest.replace(/\.$/, '') });
  } else {
    showWhatIf(editOf(rest));
  }
  return false;
}

/** Completes the predicate name before the caret, as far as it is certain. False if there is nothing to add. */
function complete() {
  const begun = /[\p{L}\p{N}_]+$/u.exec(line.value.slice(0, line.selectionStart))?.[0];
  const [first, ...others] = begun ? names.filter((name) => name.startsWith(begun)) : [];
  if (!begun || !first || line.selectionStart !== line.selectionEnd) return false;
  let common = first;
  for (const other of others) while (!other.startsWith(common)) common = common.slice(0, -1);
  line.setRangeText(common.slice(begun.length), line.selectionStart, line.selectionStart, 'end');
  return common.length > begun.length;
}

form.addEventListener('submit', async (event) => {
  event.preventDefault();
  const text = line.value.trim();
  if (!text) return line.focus();
  if (entered.at(-1) !== text) entered.push(text);
  recalled = entered.length;
  if ((await perform(text)) && line.value.trim() === text) setLine('');
});

form.addEventListener('input', fitLine);
// The arrow keys also click a radio button, but with no count, and must leave the focus in the group.
for (const label of all(form, 'label'))
  label.addEventListener('click', (event) => event.detail > 0 && setTimeout(() => line.focus()));

line.addEventListener('keydown', (event) => {
  const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
  if (event.isComposing || event.shiftKey) return;
  if (event.key === 'Enter') {
    form.requestSubmit();
  } else if (step && line.rows === 1) {
    recalled = Math.max(0, Math.min(entered.length, recalled + step));
    setLine(entered[recalled] ?? '');
  } else if (event.key !== 'Tab' || !complete()) {
    return;
  }
  event.preventDefault();
});

revised.on(({ predicates }) => {
  names = predicates.map(({ predicate }) => predicate.replace(/\/0$/, '').replace(/\/\d+$/, '('));
});
fitLine();
