// Places the flow diagram. Each carrier is an upright bus, and each asset a card beside the buses, with a row for
// each of its flows. A row has a level wire of its own, so nothing can overlap, however large the plant is.

/** @typedef {{ side: "left" | "right", rowCount: number }} Sized */
/**
 * @typedef {{ x: number, y: number, width: number, height: number, wireX: number, rowY: (row: number) => number }}
 *   Place
 */

export const ROW_PX = 22;
const CARD_PADDING_PX = 6;
const MIN_CARD_PX = 190;
const MAX_CARD_PX = 260;
const MIN_BUS_GAP_PX = 16;
const MIN_WIRE_PX = 34;

// A column of more rows than this does not fit a screen, and hands cards to the other column.
const MAX_COLUMN_ROWS = 32;

/** A card also takes a row for its title, and one for its padding and the gap below it. @param {Sized[]} cards */
function rowsTaken(cards) {
  return cards.reduce((rows, { rowCount }) => rows + rowCount + 2, 0);
}

/** @param {Sized[]} cards */
function twoColumns(cards) {
  const left = cards.filter(({ side }) => side === "left");
  const right = cards.filter(({ side }) => side === "right");

  const handedAt = right.length;
  while (rowsTaken(left) > MAX_COLUMN_ROWS && rowsTaken(left.slice(0, -1)) > rowsTaken(right)) {
    right.splice(handedAt, 0, ...left.splice(-1));
  }
  return { left, right };
}

/**
 * @param {Sized[]} column
 * @param {number} top
 * @param {{ x: number, width: number, wireX: number }} across
 * @returns {[Sized, Place][]}
 */
function placeColumn(column, top, across) {
  return column.map((card, i) => {
    const y = top + ROW_PX * rowsTaken(column.slice(0, i));
    const height = ROW_PX * (card.rowCount + 1) + 2 * CARD_PADDING_PX;

    /** @param {number} row */
    const rowY = (row) => y + CARD_PADDING_PX + ROW_PX * (row + 1.5);
    return [card, { ...across, y, height, rowY }];
  });
}

/** @param {Sized[]} cards @param {number} busCount @param {number} width */
export function layOut(cards, busCount, width) {
  const busesPx = (busCount - 1) * MIN_BUS_GAP_PX;
  const sidePx = (width - busesPx) / 2 - MIN_WIRE_PX;
  const hasTwoSides = sidePx >= MIN_CARD_PX;

  const { left, right } = hasTwoSides ? twoColumns(cards) : { left: [], right: cards };
  const roomPx = hasTwoSides ? Math.min(sidePx, 0.3 * width) : width - busesPx - 2 * MIN_WIRE_PX;
  const cardPx = Math.round(Math.max(MIN_CARD_PX, Math.min(MAX_CARD_PX, roomPx)));
  const rightX = width - cardPx;

  // The buses begin one below the other, like stairs, so that each has room for its name.
  const firstX = hasTwoSides ? cardPx : 0;
  const gapPx = (rightX - firstX - MIN_WIRE_PX) / busCount;
  const startX = hasTwoSides ? firstX + (MIN_WIRE_PX + gapPx) / 2 : MIN_BUS_GAP_PX / 2;
  const buses = Array.from({ length: busCount }, (_, i) => ({ x: Math.round(startX + i * gapPx), y: i * ROW_PX }));

  // The right column is half a row lower, so that its wires pass between those of the left.
  const top = busCount * ROW_PX + CARD_PADDING_PX;
  const leftTop = top - Math.min(2, busCount - 1) * ROW_PX;
  const places = new Map([
    ...placeColumn(left, leftTop, { x: 0, width: cardPx, wireX: cardPx }),
    ...placeColumn(right, top + ROW_PX / 2, { x: rightX, width: cardPx, wireX: rightX }),
  ]);

  const height = Math.max(top, ...[...places.values()].map((place) => place.y + place.height));
  return { buses, places, height };
}
