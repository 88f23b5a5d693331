// A window on a drawing: it scrolls, is dragged and zooms.

import { el } from './dom.js';

const MARGIN = 28;
const SMALLEST = 0.3;
const SMALLEST_UNASKED = 0.75;
const LARGEST = 1.6;

export class Viewport {
  drawing = el('div', 'drawing');
  #extent = el('div', 'extent', this.drawing);
  element = el('div', 'viewport', this.#extent);
  #size = { width: 0, height: 0 };
  /** @type {number | null} Null while the drawing is fitted to the window. */
  #chosenScale = null;
  #scale = 1;
  /** Kept here, as an element forgets it on leaving the page. */
  #scrolled = { left: 0, top: 0 };

  constructor() {
    this.element.addEventListener('pointerdown', (event) => {
      const isOnBackground = event.target === this.#extent || event.target === this.drawing;
      if (isOnBackground && event.pointerType === 'mouse') this.element.setPointerCapture(event.pointerId);
    });
    this.element.addEventListener('pointermove', (event) => {
      if (this.element.hasPointerCapture(event.pointerId)) this.element.scrollBy(-event.movementX, -event.movementY);
    });
    this.element.addEventListener('wheel', (event) => {
      if (!event.ctrlKey) return;
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.08 : 1 / 1.08);
    });
    this.element.addEventListener('scroll', () => {
      this.#scrolled = { left: this.element.scrollLeft, top: this.element.scrollTop };
    });
    new ResizeObserver(() => this.resize(this.#size)).observe(this.element);
  }

  /** @param {{ width: number, height: number }} size The drawing's. */
  resize(size) {
    this.#size = size;
    const fitting = (this.element.clientWidth - 2 * MARGIN - 1) / size.width;
    this.#scale = this.#chosenScale ?? Math.max(SMALLEST_UNASKED, Math.min(1, fitting));
    const [width, height] = [size.width * this.#scale, size.height * this.#scale];
    this.#extent.style.width = `${width + 2 * MARGIN}px`;
    this.#extent.style.height = `${height + 2 * MARGIN}px`;
    Object.assign(this.drawing.style, {
      width: `${size.width}px`,
      height: `${size.height}px`,
      left: `calc(50% - ${Math.round(width / 2)}px)`,
      top: `${MARGIN}px`,
      scale: String(this.#scale),
    });
  }

  /** @param {number} factor */
  zoom(factor) {
    const { scrollLeft, scrollTop, clientWidth, scrollWidth, scrollHeight } = this.element;
    this.#chosenScale = Math.max(SMALLEST, Math.min(LARGEST, this.#scale * factor));
    this.resize(this.#size);
    this.element.scrollTo(
      ((scrollLeft + clientWidth / 2) * this.element.scrollWidth) / scrollWidth - clientWidth / 2,
      (scrollTop * this.element.scrollHeight) / scrollHeight,
    );
  }

  /** @param {Viewport} earlier */
  follow(earlier) {
    this.#chosenScale = earlier.#chosenScale;
    this.resize(this.#size);
    this.element.scrollTo(earlier.#scrolled);
  }

  /** @param {number} x A place in the drawing. */
  centre(x) {
    this.element.scrollLeft = x * this.#scale + MARGIN - this.element.clientWidth / 2;
  }
}
