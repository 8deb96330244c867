// Where a strip's pixels go: in rows of equal length, or on a ring.

const MARGIN_PX = 16;
const LARGEST_LENS_PX = 30;
const LARGEST_RING_PX = 230;
const LARGEST_RING_CELL_PX = 48;
const LENS_SHARE = 0.62;
const FEWEST_COLUMNS = 4;
const NUMBER_PX = 23;

/** Return how many pixels go in a row. What does not divide stays in one, and shrinks. */
function columnsOf(count, room) {
  for (let columns = count; columns >= FEWEST_COLUMNS; columns--) {
    if (count % columns === 0 && columns <= room) return columns;
  }
  return count;
}

export function fitRow(node, count, width, leastCell) {
  const columns = columnsOf(count, (width - MARGIN_PX) / leastCell);
  const cell = (width - MARGIN_PX) / columns;
  node.style.setProperty("--columns", columns);
  node.classList.toggle("narrow", cell < NUMBER_PX);
  sizeLenses(node, cell);
}

export function fitRing(node, count, width) {
  const diameter = Math.min(width - 2 * MARGIN_PX, LARGEST_RING_PX, 60 + 14 * count);
  // Cells that touch each other on the circle, and the ring's edge.
  const sine = Math.sin(Math.PI / Math.max(count, 2));
  const cell = Math.min((diameter * sine) / (1 + sine), LARGEST_RING_CELL_PX);
  node.style.setProperty("--diameter", `${diameter}px`);
  node.style.setProperty("--cell", `${cell}px`);
  sizeLenses(node, cell);
}

function sizeLenses(node, cell) {
  node.style.setProperty("--size", `${Math.min(cell * LENS_SHARE, LARGEST_LENS_PX)}px`);
}
