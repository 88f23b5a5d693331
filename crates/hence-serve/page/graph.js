// Draws an explanation as a tree of cards that unfolds.

import { cardView } from './card.js';
import { all, button, number } from './dom.js';
import { arrange, edge } from './layout.js';
import { selected } from './signals.js';
import { Viewport } from './viewport.js';

/** @import { Box } from './layout.js' */
/** @import { Card } from './types.js' */

/** Of more children than this, a card shows half as many at a time. */
const SIBLINGS = 8;

const SVG = 'http://www.w3.org/2000/svg';

/** A card in its place. One fact may stand in several. */
class Vertex {
  /** @type {Card} */
  card;
  /** @type {Vertex[] | null} Null until it is first unfolded. */
  children = null;
  isOpen = false;
  /** @type {Box} */
  box = { width: 0, height: 0, depth: 0, children: [], x: 0, y: 0 };

  /**
   * @param {Card} card
   * @param {Vertex | null} parent
   */
  constructor(card, parent) {
    this.card = card;
    this.parent = parent;
    this.box.depth = parent ? parent.box.depth + 1 : 0;
    /** Tells it from the other cards of this graph and of its next drawing, nearly always. */
    this.key = [this.box.depth, parent?.card.text, card.prefix, card.text, card.caption].join(' ');
    this.element = cardView(card);
    this.element.role = 'treeitem';
    this.element.ariaLevel = String(this.box.depth + 1);
  }

  /** @returns {Vertex[]} */
  get shownChildren() {
    return (this.isOpen && this.children) || [];
  }
}

export class Graph {
  viewport = new Viewport();
  #edges = document.createElementNS(SVG, 'svg');
  /** @type {Vertex[]} In reading order. */
  #shown = [];
  #root;
  #current;

  /** @param {Card} card */
  constructor(card) {
    this.#root = this.#current = this.#vertex(card, null);
    const { drawing } = this.viewport;
    drawing.role = 'tree';
    drawing.ariaLabel = 'Explanation';
    drawing.ariaOrientation = 'horizontal';
    this.#edges.ariaHidden = 'true';
    drawing.append(this.#edges);
    drawing.addEventListener('keydown', (event) => this.#onKey(event));
  }

  /**
   * @param {Card} card
   * @param {Vertex | null} parent
   */
  #vertex(card, parent) {
    const vertex = new Vertex(card, parent);
    vertex.element.addEventListener('focus', () => this.#select(vertex));
    vertex.element.addEventListener('click', () => vertex.isOpen || this.#toggle(vertex));
    vertex.element.addEventListener('pointerenter', () => this.#markTwins(vertex));
    vertex.element.addEventListener('pointerleave', () => this.#markTwins(this.#current));
    if (card.below && card.kind !== 'more') {
      const fold = button('fold', () => this.#toggle(vertex));
      fold.ariaHidden = 'true';
      vertex.element.append(fold);
    }
    return vertex;
  }

  /**
   * @param {Card[]} cards
   * @param {Vertex | null} parent
   */
  #vertices(cards, parent) {
    if (cards.length <= SIBLINGS) return cards.map((card) => this.#vertex(card, parent));
    const rest = cards.slice(SIBLINGS / 2);
    const count = rest.reduce((sum, card) => sum + (card.count ?? 1), 0);
    /** @type {Card} */
    const more = { kind: 'more', prefix: `${number(count)} more`, text: '', caption: 'show', below: async () => rest };
    return [...cards.slice(0, SIBLINGS / 2), more].map((card) => this.#vertex(card, parent));
  }

  /** @param {Vertex} vertex */
  async #open(vertex) {
    const cards = vertex.children ? [] : await vertex.card.below?.();
    if (!cards) return;
    const siblings = vertex.parent?.children;
    if (vertex.card.kind !== 'more') {
      vertex.children ??= this.#vertices(cards, vertex);
      vertex.isOpen = true;
    } else if (siblings?.at(-1) === vertex) {
      siblings.splice(-1, 1, ...this.#vertices(cards, vertex.parent));
    }
  }

  /** @param {Vertex} vertex */
  async #toggle(vertex) {
    const place = vertex.parent?.children?.indexOf(vertex) ?? 0;
    if (vertex.isOpen) vertex.isOpen = false;
    else await this.#open(vertex);
    this.#draw();
    const next = vertex.parent?.children?.[place] ?? vertex;
    next.element.focus();
    next.shownChildren[0]?.element.scrollIntoView({ block: 'nearest', inline: 'nearest' });
  }

  /**
   * Unfolds, nearest first, within bounds. A fact is unfolded in one place only.
   * @param {{ cards: number, columns: number }} most
   * @param {Graph} [earlier] A drawing of the same question, whose folds are kept.
   */
  async unfold(most, earlier) {
    const before = new Map(earlier && earlier.#shown.map((vertex) => [vertex.key, vertex.isOpen]));
    const queue = [this.#root];
    const unfolded = new Set();
    for (const vertex of queue) {
      const { fact, kind } = vertex.card;
      const wasOpen = before.get(vertex.key);
      const isDue = queue.length < most.cards && !(fact && unfolded.has(fact));
      if (kind !== 'more' && (wasOpen ?? isDue)) await this.#open(vertex);
      const columns = queue.filter(({ box }) => box.depth > vertex.box.depth).length + vertex.shownChildren.length;
      if (vertex.parent && !wasOpen && columns > most.columns) vertex.isOpen = false;
      if (vertex.isOpen) unfolded.add(fact);
      queue.push(...vertex.shownChildren);
    }
    if (earlier) this.#current = queue.find(({ key }) => key === earlier.#current.key) ?? this.#root;
    if (this.viewport.element.isConnected) this.#draw();
  }

  /**
   * Draws it for the first time, once its viewport is in the page.
   * @param {boolean} takesFocus
   * @param {Graph} [earlier] A drawing of the same question, whose zoom and place are kept.
   */
  start(takesFocus, earlier) {
    this.#draw();
    if (earlier) this.viewport.follow(earlier.viewport);
    else this.viewport.centre(this.#root.box.x);
    this.reselect();
    if (takesFocus) this.focus();
  }

  /** The number of cards that show. */
  get size() {
    return this.#shown.length;
  }

  reselect() {
    this.#select(this.#current);
  }

  focus() {
    this.#current.element.focus();
  }

  #draw() {
    const earlier = new Set(this.#shown);
    this.#shown = [];
    for (let pending = [this.#root], vertex; (vertex = pending.pop());) {
      this.#shown.push(vertex);
      pending.push(...vertex.shownChildren.toReversed());
    }
    /** @type {Element} */
    let previous = this.#edges;
    for (const vertex of this.#shown) {
      if (!earlier.delete(vertex)) previous.after(vertex.element);
      previous = vertex.element;
      if (vertex.card.below) vertex.element.ariaExpanded = String(vertex.isOpen);
    }
    for (const vertex of earlier) vertex.element.remove();
    for (const { box, element, shownChildren } of this.#shown) {
      box.children = shownChildren.map((child) => child.box);
      [box.width, box.height] = [element.offsetWidth, element.offsetHeight];
    }
    this.viewport.resize(arrange(this.#shown.map(({ box }) => box)));
    this.#edges.replaceChildren();
    for (const { box, element, parent, card } of this.#shown) {
      element.style.left = `${Math.round(box.x - box.width / 2)}px`;
      element.style.top = `${box.y}px`;
      if (!parent) continue;
      const path = this.#edges.appendChild(document.createElementNS(SVG, 'path'));
      path.setAttribute('d', edge(parent.box, box));
      path.classList.add(card.kind);
    }
    this.#markCurrent();
  }

  /** @param {Vertex} vertex */
  #select(vertex) {
    this.#current = vertex;
    this.#markCurrent();
    if (vertex.card.kind === 'more') return;
    const showWay = vertex.card.withWay;
    const isGone = vertex.element.classList.contains('gone');
    selected.send({
      ...vertex.card,
      ...(isGone && { fact: undefined, question: { kind: 'why-gone', goal: vertex.card.text } }),
      showWay: showWay && ((way) => this.#replace(vertex, showWay(way))),
    });
  }

  /**
   * @param {Vertex} old
   * @param {Card} card
   */
  async #replace(old, card) {
    const vertex = this.#vertex(card, old.parent);
    const siblings = old.parent?.children;
    if (siblings) siblings[siblings.indexOf(old)] = vertex;
    else this.#root = vertex;
    await this.#toggle(vertex);
  }

  #markCurrent() {
    for (const vertex of this.#shown) {
      const isCurrent = vertex === this.#current;
      vertex.element.ariaSelected = String(isCurrent);
      for (const control of [vertex.element, ...all(vertex.element, 'button')]) {
        control.tabIndex = isCurrent && !control.ariaHidden ? 0 : -1;
      }
    }
    this.#markTwins(this.#current);
  }

  /** @param {Vertex} of */
  #markTwins(of) {
    for (const vertex of this.#shown) {
      vertex.element.classList.toggle('twin', vertex !== of && !!of.card.fact && vertex.card.fact === of.card.fact);
    }
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    const vertex = this.#current;
    const isPress = event.key === 'Enter' || event.key === ' ';
    if (event.altKey || event.ctrlKey || event.metaKey || (isPress && event.target !== vertex.element)) return;
    const row = this.#shown.filter(({ box }) => box.depth === vertex.box.depth);
    /** @type {Record<string, (() => unknown) | undefined>} */
    const keys = {
      ArrowUp: () => vertex.parent?.element.focus(),
      ArrowDown: () => (vertex.isOpen ? vertex.shownChildren[0]?.element.focus() : this.#toggle(vertex)),
      ArrowLeft: () => row[row.indexOf(vertex) - 1]?.element.focus(),
      ArrowRight: () => row[row.indexOf(vertex) + 1]?.element.focus(),
      Home: () => this.#root.element.focus(),
      Delete: () => all(vertex.element, '.retract')[0]?.focus(),
    };
    const act = isPress ? () => this.#toggle(vertex) : keys[event.key];
    if (!act) return;
    event.preventDefault();
    act();
  }
}
