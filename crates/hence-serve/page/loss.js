// Turns the chain along which a fact went into cards.

import { ProofCards } from './proof.js';
import { place } from './syntax.js';

/** @import { Card, Link } from './types.js' */

/** @type {Record<string, string | undefined>} */
const CAUSES = {
  premise: 'lost a premise',
  retracted: 'was retracted',
  action: 'was removed by an action',
  overruled: 'was overruled',
  rule_retracted: 'its rule was retracted',
  blocked: 'was blocked by',
  outdated: 'lost its match',
  unsupported: 'had no well-founded support',
};

/**
 * @param {Link[]} chain
 * @param {number} [at]
 * @returns {Card}
 */
export function lossCard(chain, at = 0) {
  const { fact = '', cause = '', action_at: action, blocker, proof, new: news = [], ...way } = chain[at] ?? {};
  // The proof is of that time, and may hold no longer.
  const then = new ProofCards(proof?.steps ?? [], false);
  /** @type {(() => Card)[]} */
  const causes = [
    ...(at + 1 < chain.length ? [() => lossCard(chain, at + 1)] : []),
    ...(blocker ? [() => then.of(blocker)] : []),
    ...news.map((text) => () => /** @type {Card} */ ({ kind: 'met', prefix: '+', text, caption: 'came' })),
  ];
  return {
    kind: 'lost',
    text: fact,
    caption: [CAUSES[cause] ?? cause, action && `at ${place(action)}`].filter(Boolean).join(' '),
    way,
    question: { kind: 'why-not', goal: fact },
    below: causes.length > 0 ? async () => causes.map((card) => card()) : undefined,
  };
}
