// The shapes of the routes' JSON, which docs/explorer.md describes, and of what the page passes around.

/** @typedef {'user' | 'given' | 'rule' | 'kept'} Support */

/**
 * @typedef {object} Way One justification.
 * @property {Support} by
 * @property {string} [at]
 * @property {string} [name]
 * @property {string} [rule]
 * @property {string[]} [premises]
 * @property {number} [more_premises]
 * @property {string[]} [absent]
 * @property {number} [cf]
 * @property {number} [firing]
 * @property {string[]} [consumed]
 */

/** @typedef {Way & { fact: string }} Step */
/** @typedef {{ goals: string[], steps: Step[] }} Proof */
/** @typedef {{ code: string, message: string, proof?: Proof }} Problem */
/** @typedef {{ edits: string } | { text: string }} Edit */
/** @typedef {{ predicate: string, added: number, removed: number }} Tally */

/**
 * @typedef {object} Change
 * @property {Tally[]} counts
 * @property {string[]} added
 * @property {string[]} removed
 * @property {string} output
 * @property {string[]} warnings
 * @property {number} [unfired]
 */

/** @typedef {Change & { revision: number, cause: 'edit' | 'reload' | 'undo', label: string }} Entry */

/**
 * @typedef {object} Overview
 * @property {number} revision
 * @property {number} facts
 * @property {number} rules
 * @property {{ predicate: string, facts: number }[]} predicates
 * @property {string[]} files
 * @property {Problem | null} problem
 * @property {number} undoable
 * @property {Entry[]} changes
 */

/** @typedef {{ rule: string, at?: string, name?: string, procedure?: string }} Rule */
/** @typedef {{ text: string, offset: number, limit: number }} Search */
/** @typedef {{ ways: Way[], total_ways: number, uses: string[], total_uses: number }} Links */

/**
 * @typedef {object} Condition
 * @property {string} condition
 * @property {'holds' | 'missing' | 'failed' | 'blocked' | 'untried'} status
 * @property {number} [see]
 * @property {string} [detail]
 * @property {string[]} [by]
 * @property {string[]} [absent]
 * @property {{ steps: Step[] }} [proof]
 */

/** @typedef {Partial<Rule> & { outcome: string, detail?: string, conditions?: Condition[] }} Attempt */
/** @typedef {{ goal: string, hints?: string[], omitted?: number, rules?: Attempt[] }} Gap */
/** @typedef {{ goal: string, holds: boolean, gaps: Gap[], answer?: string }} WhyNot */

/**
 * @typedef {object} Link One fact of the chain along which another went.
 * @property {string} fact
 * @property {string} cause
 * @property {string} [at]
 * @property {string} [rule]
 * @property {string | null} [action_at]
 * @property {string} [blocker]
 * @property {{ steps: Step[] }} [proof]
 * @property {string[]} [new]
 */

/** @typedef {{ gone: { chain: Link[] }[], more: number, holds: boolean }} Gone */

/**
 * @typedef {object} Routes What each route takes, and what it gives.
 * @property {[null, { revision: number, busy: { task: string, millis: number, facts: number } | null }]} status
 * @property {[null, Overview]} overview
 * @property {[Search & { predicate?: string, pattern?: string }, { total: number, facts: { fact: string, by: Support }[] }]} facts
 * @property {[Search, { total: number, rules: Rule[] }]} rules
 * @property {[{ at: string }, { first: number, line: number, lines: string[] }]} source
 * @property {[{ goal: string }, Proof]} why
 * @property {[{ goal: string }, Links]} links
 * @property {[{ goal: string }, WhyNot]} why-not
 * @property {[{ goal: string }, Gone]} why-gone
 * @property {[{ goal: string }, { total: number, answers: string[], output: string, warnings: string[] }]} query
 * @property {[Edit & { shown: string[] }, Change]} what-if
 * @property {[Edit & { shown: string[] }, Change]} change
 * @property {[{ shown: string[] }, Change]} undo
 * @property {[object, { cancelled: boolean }]} cancel
 */

/**
 * @typedef {object} Question
 * @property {'why' | 'why-not' | 'why-gone' | 'what-if' | 'query'} kind
 * @property {string} goal
 * @property {boolean} [takesFocus]
 */

/**
 * @typedef {object} Card One box of a graph.
 * @property {Support | 'absent' | 'missing' | 'lost' | 'attempt' | 'met' | 'passed' | 'more'} kind
 * @property {string} [prefix] Words before the text.
 * @property {string} text A term.
 * @property {Condition[]} [conditions] A checklist under the text.
 * @property {string} caption
 * @property {number} [count] How many it stands for, if not one.
 * @property {string} [fact] The fact, if it stands for one that holds.
 * @property {Partial<Way>} [way] The rule or the place behind it.
 * @property {Question} [question] What can be asked about it.
 * @property {() => Promise<Card[]>} [below] Its children.
 * @property {(way: Way) => Card} [withWay] The same fact, justified in another way.
 */

/** @typedef {Card & { showWay?: (way: Way) => unknown }} Subject What the inspector describes. */

export {};
