// Places the boxes of a tree: subtrees packed close, and each parent over its deepest children, so that
// a long recursion runs straight down.

const COLUMN_GAP = 14;
const ROW_GAP = 40;

/**
 * @typedef {object} Box
 * @property {number} width
 * @property {number} height
 * @property {number} depth
 * @property {Box[]} children
 * @property {number} x The middle.
 * @property {number} y The top.
 */

/** @typedef {{ left: number, right: number }[]} Outline A subtree's extent at each depth, from its root's middle. */

/**
 * Sets each box's position, and returns the size of the whole.
 * @param {Box[]} boxes Each after its parent.
 */
export function arrange(boxes) {
  /** @type {Map<Box, Outline>} */
  const outlines = new Map();
  for (const box of boxes.toReversed()) {
    /** @type {Outline} */
    const below = [];
    const deepest = { levels: 0, first: 0, last: 0 };
    for (const child of box.children) {
      const outline = outlines.get(child) ?? [];
      outlines.delete(child);
      const clearances = below.map(({ right }, depth) => right + COLUMN_GAP - (outline[depth]?.left ?? Infinity));
      child.x = Math.max(0, ...clearances);
      if (outline.length > deepest.levels) [deepest.levels, deepest.first] = [outline.length, child.x];
      if (outline.length === deepest.levels) deepest.last = child.x;
      outline.forEach(({ left, right }, depth) => {
        below[depth] = { left: below[depth]?.left ?? left + child.x, right: right + child.x };
      });
    }
    const middle = (deepest.first + deepest.last) / 2;
    for (const child of box.children) child.x -= middle;
    const centred = below.map(({ left, right }) => ({ left: left - middle, right: right - middle }));
    outlines.set(box, [{ left: -box.width / 2, right: box.width / 2 }, ...centred]);
  }

  /** @type {number[]} */
  const heights = [];
  for (const box of boxes) heights[box.depth] = Math.max(heights[box.depth] ?? 0, box.height);
  const [root] = boxes;
  if (!root) return { width: 0, height: 0 };
  root.x = -Math.min(...(outlines.get(root) ?? []).map(({ left }) => left));
  root.y = 0;
  const size = { width: 0, height: 0 };
  for (const box of boxes) {
    for (const child of box.children) {
      child.x += box.x;
      child.y = box.y + (heights[box.depth] ?? 0) + ROW_GAP;
    }
    size.width = Math.max(size.width, box.x + box.width / 2);
    size.height = Math.max(size.height, box.y + box.height);
  }
  return size;
}

/**
 * The SVG path from a box to its child.
 * @param {Box} parent
 * @param {Box} child
 */
export function edge(parent, child) {
  const turn = child.y - ROW_GAP / 2;
  const radius = Math.min(9, Math.abs(child.x - parent.x) / 2);
  const step = Math.sign(child.x - parent.x) * radius;
  return (
    `M${parent.x},${parent.y + parent.height}V${turn - radius}q0,${radius} ${step},${radius}` +
    `H${child.x - step}q${step},0 ${step},${radius}V${child.y}`
  );
}
