// Turns the reasons why a fact does not hold into cards.

import { plural } from './dom.js';
import { ProofCards } from './proof.js';
import { place, tokens } from './syntax.js';

/** @import { Attempt, Card, Condition, Gap } from './types.js' */

/**
 * A goal that does not hold, over the rules that could conclude it.
 * @param {Gap[]} gaps
 * @param {number[]} path The gaps from the top down to this one.
 * @returns {Card}
 */
export function gapCard(gaps, path) {
  const at = path.at(-1) ?? 0;
  const { goal = '', hints = [], omitted = 0, rules = [] } = gaps[at] ?? {};
  /** @type {Card} */
  const card = { kind: 'missing', prefix: 'no', text: goal, caption: 'needed for itself' };
  if (path.indexOf(at) < path.length - 1) return card;
  /** @type {Card[]} */
  const rest =
    omitted > 0 ? [{ kind: 'passed', prefix: `and ${plural(omitted, 'rule')}`, text: '', caption: 'not shown' }] : [];
  const below = async () => [...rules.map((attempt) => attemptCard(attempt, gaps, path)), ...rest];
  const usual =
    rules.length > 0
      ? `${plural(rules.length + omitted, 'rule')} could conclude it`
      : 'not stated, and no rule concludes it';
  const isFact = rules.every(({ rule }) => rule) && !tokens(goal).some(({ kind }) => kind === 'variable');
  if (isFact) card.question = { kind: 'what-if', goal };
  return { ...card, caption: hints.join('\n') || usual, way: rules[0], below: rules.length > 0 ? below : undefined };
}

/**
 * A rule's conditions, over what is in their way.
 * @param {Attempt} attempt
 * @param {Gap[]} gaps
 * @param {number[]} path
 * @returns {Card}
 */
function attemptCard({ rule, at, name, detail, conditions = [] }, gaps, path) {
  const way = { rule, at, name };
  const obstacles = conditions.filter(({ see, by, absent }) => see !== undefined || by?.length || absent?.length);
  const cardsOf = async (/** @type {Condition} */ { see, by, absent, proof }) => {
    if (see === undefined) return new ProofCards(proof?.steps ?? [], true).grounds({ premises: by, absent });
    const gap = gapCard(gaps, [...path, see]);
    return [{ ...gap, way: gap.way ?? way }];
  };
  return {
    kind: 'attempt',
    prefix: rule ? `by ${name ?? (at ? place(at) : 'a rule')}` : 'all of',
    text: '',
    conditions,
    caption: detail ?? '',
    way,
    below: obstacles.length > 0 ? async () => (await Promise.all(obstacles.map(cardsOf))).flat() : undefined,
  };
}
