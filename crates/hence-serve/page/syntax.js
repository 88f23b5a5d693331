// Colours Prolog text. Spacing is left to the style sheet, so copied text is the term exactly.

import { el } from './dom.js';

/** Longer text is cut short. */
const MOST_CHARACTERS = 4000;

const TOKEN = new RegExp(
  [
    /(?<comment>%.*|\/\*[^]*?(?:\*\/|$))/u,
    /(?<number>0'(?:\\.|''|.)|\d\w*(?:\.\d\w*)?)/u,
    /(?<quoted>'(?:[^'\\\n]|\\[^]|'')*'|"(?:[^"\\\n]|\\[^]|"")*")/u,
    /(?<variable>[\p{Lu}_][\p{L}\p{N}_]*)/u,
    /(?<functor>[\p{L}][\p{L}\p{N}_]*(?=\())/u,
    /(?<atom>[\p{L}][\p{L}\p{N}_]*)/u,
    /(?<stop>\.(?=\s|%|$))/u,
    /(?<neck>(?:<=>|=>|<=|:-|::::|-->)(?![=<>]))/u,
    /(?<symbol>[-+*/\\^<>=~:.?@#&$]+|[;!])/u,
    /(?<comma>,)/u,
    /(?<plain>\s+|[^])/u,
  ]
    .map((part) => part.source)
    .join('|'),
  'gu',
);

/** @param {string} text */
export function tokens(text) {
  return [...text.matchAll(TOKEN)].map((match) => ({
    kind: Object.entries(match.groups ?? {}).find(([, found]) => found !== undefined)?.[0] ?? 'plain',
    text: match[0],
  }));
}

/**
 * @param {string} kind
 * @param {string} text
 */
export function coloured(kind, text) {
  return kind === 'plain' || kind === 'atom' ? text : el('span', `t-${kind}`, text);
}

/**
 * The tokens of a term, each with whether it is outside all brackets.
 * @param {string} text
 */
function outline(text) {
  let depth = 0;
  return tokens(text.slice(0, MOST_CHARACTERS)).map((token) => {
    if (token.kind === 'plain') depth += Number('([{'.includes(token.text)) - Number(')]}'.includes(token.text));
    return { ...token, isOuter: depth === 0 };
  });
}

/** @param {{ kind: string, isOuter: boolean }} token */
function isNeck({ kind, isOuter }) {
  return kind === 'neck' && isOuter;
}

/**
 * A term. A rule breaks between its goals, where it can.
 * @param {string} text
 */
export function term(text) {
  const parts = outline(text);
  const code = el('code');
  const hasGoals = parts.some(isNeck);
  const nextGoal = () => (hasGoals ? code.appendChild(el('span', 'goal')) : code);
  let goal = nextGoal();
  let endsGoal = false;
  parts.forEach(({ kind, text, isOuter }, at) => {
    const part = coloured(kind, text);
    const isJoint = kind === 'comma' || kind === 'neck';
    if (endsGoal && text.trim()) [goal, endsGoal] = [nextGoal(), false];
    goal.append(part);
    endsGoal ||= isJoint && isOuter;
    if (isJoint && parts[at + 1]?.text.trim() && part instanceof HTMLElement) {
      part.classList.add('tight');
      goal.append(el('wbr'));
    }
  });
  if (text.length > MOST_CHARACTERS) goal.append('…');
  return code;
}

/**
 * Whether a premise is a rule that another rule concluded.
 * @param {string} text
 */
export function isRule(text) {
  return outline(text).some(isNeck);
}

/**
 * `file:line`, without the file's folder.
 * @param {string} at
 */
export function place(at) {
  return at.replace(/^.*[/\\]/, '');
}
