// Draws the plant as a flow diagram: the buses and wires as a picture, and the cards as text over it.
import { draw, make, widthOf } from "../dom.js";
import { carrierColour } from "../plant/colours.js";
import { isFlowing } from "../plant/flows.js";
import { isKnown, powerText, sum, unitsOf } from "../text/numbers.js";
import { titleOf } from "../text/words.js";
import { elided } from "../widgets.js";
import { cardsOf } from "./cards.js";
import { ROW_PX, layOut } from "./layout.js";

/** @typedef {import("./cards.js").Card} Card */
/** @typedef {import("./layout.js").Place} Place */

const MIN_WIRE_PX = 1.5;
const MAX_WIRE_PX = 6;
const ARROW_PX = 11;
const ARROW_FROM_CARD_PX = 16;

/** @param {{ cardX: number, busX: number, y: number, kw: Reading, largestKw: number, colour: string }} wire */
function wirePicture({ cardX, busX, y, kw, largestKw, colour }) {
  const ends = { x1: cardX, x2: busX, y1: y, y2: y };
  const joint = { cx: busX, cy: y, stroke: colour };
  if (!isKnown(kw) || !isFlowing(kw)) {
    return draw("g", { class: "idle" }, draw("line", ends), draw("circle", { ...joint, r: 3.5 }));
  }

  const thickness = MIN_WIRE_PX + ((MAX_WIRE_PX - MIN_WIRE_PX) * Math.abs(kw)) / largestKw;
  const towardsBus = Math.sign(busX - cardX);
  const length = ARROW_PX * towardsBus * Math.sign(kw);
  const baseX = cardX + towardsBus * ARROW_FROM_CARD_PX - length / 2;
  const half = 4 + thickness / 2;

  return draw(
    "g",
    { fill: colour },
    draw("line", { ...ends, stroke: colour, "stroke-width": thickness.toFixed(1) }),
    draw("path", { d: `M${baseX} ${y - half}v${2 * half}l${length} ${-half}Z` }),
    draw("circle", { ...joint, r: 5.5 }),
  );
}

/** @param {Site} site @param {Card} card @param {Place} place */
function cardBox(site, { name, status, rows, severity }, { x, y, width, height }) {
  const lines = rows.map(({ label, flow }) => {
    const size = isKnown(flow.now) ? Math.abs(flow.now) : null;
    const value = make("b", { class: !isKnown(size) && "unknown" }, powerText(size, unitsOf(site, flow.carrier)));
    return make("div", {}, make("span", { title: label }, label), value);
  });

  const heading = make("div", {}, elided("strong", name), make("small", {}, severity ? "alarm" : status));
  const isIdle = rows.every(({ flow }) => isKnown(flow.now) && !isFlowing(flow.now));
  const style = `left: ${x}px; top: ${y}px; width: ${width}px; height: ${height}px`;
  return make("div", { class: `card ${severity} ${isIdle ? "idle" : ""}`, style }, heading, ...lines);
}

/**
 * A bus is named with all that flows into it.
 * @param {Site} site
 * @param {string} carrier
 * @param {Card[]} cards
 * @param {{ x: number, y: number }} bus
 */
function busName(site, carrier, cards, { x, y }) {
  const flows = cards.flatMap(({ rows }) => rows.map(({ flow }) => flow)).filter((flow) => flow.carrier === carrier);
  const supplies = flows.filter(({ section }) => section !== "loads").map(({ now }) => now && Math.max(0, now));
  const total = powerText(sum(supplies), unitsOf(site, carrier));

  const link = make("a", { href: `#energy/${encodeURIComponent(carrier)}` }, titleOf(carrier));
  return make("div", { class: "bus-name", style: `left: ${x + 10}px; top: ${y}px` }, link, ` ${total}`);
}

/** @param {View} view */
export function flowDiagram(view) {
  const { site } = view;
  const width = widthOf("flows");
  const cards = cardsOf(view);
  const { buses, places, height } = layOut(cards, site.carriers.length, width);

  /** @param {Card} card */
  const placeOf = (card) => /** @type {Place} */ (places.get(card));
  const largestKw = Math.max(...cards.flatMap(({ rows }) => rows.map(({ flow }) => Math.abs(flow.now ?? 0))));

  const wires = cards.flatMap((card) =>
    card.rows.map(({ flow }, row) => ({
      cardX: placeOf(card).wireX,
      busX: buses[site.carriers.indexOf(flow.carrier)]?.x ?? 0,
      y: placeOf(card).rowY(row),
      kw: flow.now,
      largestKw,
      colour: carrierColour(site, flow.carrier),
    })),
  );

  const busLines = buses.map(({ x, y }, i) => {
    const lastY = Math.max(y, ...wires.filter(({ busX }) => busX === x).map((wire) => wire.y));
    const stroke = carrierColour(site, site.carriers[i]);
    return draw("line", { class: "bus", x1: x, x2: x, y1: y + 6, y2: lastY + ROW_PX / 2, stroke });
  });

  return make(
    "div",
    { id: "flows", style: `height: ${height + 4}px` },
    draw("svg", { width, height: height + 4, "aria-hidden": "true" }, ...busLines, ...wires.map(wirePicture)),
    ...buses.map((bus, i) => busName(site, site.carriers[i], cards, bus)),
    ...cards.map((card) => cardBox(site, card, placeOf(card))),
  );
}
