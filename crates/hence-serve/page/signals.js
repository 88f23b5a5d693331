// How the parts of the page tell each other things.

/** @import { Failure } from './api.js' */
/** @import { Edit, Overview, Question, Subject } from './types.js' */

/** @template T */
class Signal {
  /** @type {((value: T) => unknown)[]} */
  #listeners = [];

  /** @param {(value: T) => unknown} listener */
  on(listener) {
    this.#listeners.push(listener);
  }

  /** @param {T} value */
  send(value) {
    for (const listener of this.#listeners) listener(value);
  }
}

/** @type {Signal<Question>} The user asks something. */
export const asked = new Signal();

/** @type {Signal<Subject | null>} A fact or a rule is selected. */
export const selected = new Signal();

/** @type {Signal<Overview>} The knowledge base is no longer as it is shown. */
export const revised = new Signal();

/** @type {Signal<{ failure: Failure, edit?: Edit }>} A change was refused. */
export const refused = new Signal();

/** @type {Signal<void>} The page has done something that may have changed the knowledge base. */
export const acted = new Signal();
