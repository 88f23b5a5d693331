// Turns a proof into cards. What the reply left out is fetched when it is unfolded.

import { Failure, call } from './api.js';
import { isRule, place } from './syntax.js';

/** @import { Card, Proof, Step, Way } from './types.js' */

/** @param {Partial<Way>} way */
export function captionOf({ by = 'rule', name, at, cf, firing }) {
  const where = at && place(at);
  const source = {
    user: where ?? 'added',
    given: where ? `by ${where}` : 'asserted',
    kept: 'kept without support',
    rule: `by ${name ?? where ?? 'a rule'}`,
  }[by];
  const certainty = cf !== undefined && `cf ${Number(cf.toPrecision(3))}`;
  return [source, firing !== undefined && `firing ${firing}`, certainty].filter(Boolean).join(' · ');
}

export class ProofCards {
  /** @type {Map<string, Step>} */
  #steps = new Map();
  #holds;

  /**
   * @param {Step[]} steps
   * @param {boolean} holds False for a state that was not kept, about which nothing more can be asked.
   */
  constructor(steps, holds) {
    this.#holds = holds;
    this.#learn(steps);
  }

  /** @param {Step[]} steps */
  #learn(steps) {
    for (const step of steps) if (!this.#steps.has(step.fact)) this.#steps.set(step.fact, step);
  }

  /**
   * @param {string} fact
   * @returns {Card}
   */
  of(fact) {
    const step = this.#steps.get(fact);
    if (step) return this.#card(fact, step);
    return { kind: 'passed', text: fact, caption: isRule(fact) ? 'a derived rule' : 'not unfolded' };
  }

  /**
   * @param {string} fact
   * @param {Way} way
   * @returns {Card}
   */
  #card(fact, way) {
    const isFact = this.#holds && !isRule(fact);
    const hasGrounds = [way.premises, way.absent, way.consumed].some((terms) => terms?.length);
    return {
      kind: way.by,
      text: fact,
      caption: captionOf(way),
      way,
      fact: isFact ? fact : undefined,
      below: hasGrounds ? () => this.grounds(way) : undefined,
      withWay: isFact ? (other) => this.#card(fact, other) : undefined,
    };
  }

  /**
   * @param {Partial<Way>} way
   * @returns {Promise<Card[]>}
   */
  async grounds({ premises = [], more_premises: count, absent = [], consumed = [] }) {
    for (const premise of premises) {
      if (this.#steps.has(premise) || !this.#holds || isRule(premise)) continue;
      const proof = await call('why', { goal: premise });
      if (proof instanceof Failure) break;
      this.#learn(proof.steps);
    }
    /** @type {Card[]} */
    const rest = count
      ? [{ kind: 'passed', prefix: `${count} more`, text: '', caption: 'too many to draw', count }]
      : [];
    return [...premises.map((premise) => this.of(premise)), ...rest, ...consumed.map(usedUp), ...absent.map(absence)];
  }
}

/**
 * @param {string} goal
 * @returns {Card}
 */
function absence(goal) {
  return { kind: 'absent', prefix: 'no', text: goal, caption: 'absent', question: { kind: 'why-not', goal } };
}

/**
 * @param {string} fact
 * @returns {Card}
 */
function usedUp(fact) {
  return { kind: 'passed', text: fact, caption: 'held at the firing' };
}

/**
 * The only card, or else one over them all.
 * @param {Card[]} cards
 * @param {string} text
 * @param {string} caption
 * @returns {Card}
 */
export function over(cards, text, caption) {
  return (cards.length === 1 && cards[0]) || { kind: 'attempt', text, caption, below: async () => cards };
}

/**
 * @param {Proof} proof
 * @param {string} asked
 * @param {boolean} holds
 */
export function proofCard({ goals, steps }, asked, holds) {
  const cards = new ProofCards(steps, holds);
  return over(
    goals.map((goal) => cards.of(goal)),
    asked,
    `${goals.length} facts match`,
  );
}
