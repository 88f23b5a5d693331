// Calls the JSON routes.

/** @import { Problem, Routes } from './types.js' */

export class Failure extends Error {
  /** @param {Problem} problem */
  constructor(problem) {
    super(problem.message);
    this.code = problem.code;
    this.proof = problem.proof;
  }
}

/**
 * Never rejects: what goes wrong comes back as a `Failure`.
 * @template {keyof Routes} Route
 * @param {Route} route
 * @param {Routes[Route][0]} body
 * @param {AbortSignal} [signal]
 * @returns {Promise<Routes[Route][1] | Failure>}
 */
export async function call(route, body, signal) {
  const sending = body && {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body),
  };
  try {
    const response = await fetch(`api/${route}`, { ...sending, signal });
    const reply = await response.json();
    return response.ok ? reply : new Failure(reply.error);
  } catch {
    return new Failure({ code: 'unreachable', message: 'The server does not answer. Is hence serve still running?' });
  }
}

/** Work of which only the newest matters. The server drops what is aborted. */
export class Latest {
  #controller = new AbortController();

  /** Aborts the work before, and gives the signal for the next. */
  next() {
    this.#controller.abort();
    this.#controller = new AbortController();
    return this.#controller.signal;
  }
}

/** @param {number} millis */
export function pause(millis) {
  return new Promise((resolve) => setTimeout(resolve, millis));
}
