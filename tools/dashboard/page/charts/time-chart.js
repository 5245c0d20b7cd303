// A chart of the past and the plan, with stacked areas, lines, bands and named levels. Its legend shows the values.
import { draw, make, widthOf } from "../dom.js";
import { valueIn } from "../plant/slots.js";
import { isKnown } from "../text/numbers.js";
import { clockText, timeText } from "../text/time.js";
import { spoken } from "../text/words.js";
import { cursorAttributes, pointedSlot } from "./cursor.js";
import { nowMark, timeAxis, timeScale, valueAxis, valueScale } from "./scales.js";

/**
 * @typedef {{ name: string, value: number, kind: string, remark?: string, from?: number, to?: number }} Level such as
 *   a limit
 */
/** @typedef {{ colour: string, spans: (number[] | undefined)[] }} Area the two edges in each slot that has them */

/**
 * @typedef {object} Chart
 * @property {string} id
 * @property {string} title
 * @property {number} height
 * @property {number} factor converts its values to the unit of its axis
 * @property {(value: Reading) => string} text of a value
 * @property {Series[]} [stack] Positive values pile upwards, and negative ones downwards.
 * @property {Series[]} [lines]
 * @property {[Series, Series][]} [bands]
 * @property {Level[]} [levels]
 */

const MARGIN = { left: 54, right: 18, top: 22, bottom: 24 };
const LABEL_PX = 19;
const CAP_LABEL_PX = 200;

// A level that is further out than this many times the data would flatten it, and is only named in the legend.
const MAX_LEVEL_REACH = 3;

/** @param {Series[]} stack @param {Slot[]} slots @returns {Area[]} */
function stackedAreas(stack, slots) {
  return [1, -1].flatMap((sign) => {
    const piled = slots.map(() => 0);

    return stack.map((series) => {
      const spans = slots.map((slot, i) => {
        const value = valueIn(series, slot);
        if (!isKnown(value) || value * sign <= 0) return undefined;

        piled[i] += value;
        return [piled[i] - value, piled[i]];
      });
      return { colour: series.colour, spans };
    });
  });
}

/** @param {[Series, Series]} band @param {Slot[]} slots @returns {Area} */
function bandArea(band, slots) {
  const spans = slots.map((slot) => {
    const edges = band.map((series) => valueIn(series, slot));
    return edges.every(isKnown) ? edges : undefined;
  });
  return { colour: band[0].colour, spans };
}

/** @typedef {{ slots: Slot[], x: (time: number) => number, y: (value: number) => number }} Plot */

/** @param {Plot} plot @param {Area} area @param {string} kind */
function areaPath({ slots, x, y }, { colour, spans }, kind) {
  const boxes = slots.map(({ from, to }, i) => {
    const span = spans[i];
    return span ? `M${x(from)} ${y(span[0])}H${x(to)}V${y(span[1])}H${x(from)}Z` : "";
  });
  return draw("path", { class: kind, fill: colour, d: boxes.join("") });
}

/**
 * The line breaks where a value or a record is missing.
 * @param {Plot} plot
 * @param {Series} series
 */
function linePath({ slots, x, y }, series) {
  let path = "";
  let drawnTo = NaN;

  for (const slot of slots) {
    const value = valueIn(series, slot);
    if (!isKnown(value)) continue;

    path += `${slot.from === drawnTo ? "L" : "M"}${x(slot.from)} ${y(value)}H${x(slot.to)}`;
    drawnTo = slot.to;
  }
  return draw("path", { class: "line", stroke: series.colour, d: path });
}

/** @param {Plot} plot @param {Level} level */
function levelLine({ x, y }, { value, kind, from = -Infinity, to = Infinity }) {
  return draw("line", { class: `level ${kind}`, x1: x(from), x2: x(to), y1: y(value), y2: y(value) });
}

/**
 * Each name sits above its line, or below the name before it.
 * @param {Plot} plot
 * @param {Chart} chart
 * @param {Level[]} levels
 */
function levelLabels({ x, y }, chart, levels) {
  let freeFrom = MARGIN.top;

  return [...levels]
    .sort((a, b) => b.value - a.value)
    .map(({ name, value, remark = "", from = -Infinity }) => {
      const above = y(value) - LABEL_PX;
      const top = above >= freeFrom ? above : Math.max(freeFrom, y(value) + 2);
      freeFrom = top + LABEL_PX;

      // It begins where its line does, which for most is in the oldest past, so that it hides none of the plan.
      const left = Math.max(x(-Infinity), Math.min(x(from), x(Infinity) - CAP_LABEL_PX)) + 2;
      const style = `top: ${top}px; left: ${left}px`;
      return make("span", { class: "level-name", style }, `${name} ${chart.text(value)}${remark}`);
    });
}

/** @param {View} view @param {Chart} chart @param {Slot | undefined} pointed @param {Level[]} undrawn */
function legend({ site, locked }, { stack = [], lines = [], text }, pointed, undrawn) {
  /** @param {Series} series @param {string} shape */
  const entry = (series, shape) => {
    const value = pointed ? valueIn(series, pointed) : series.now;
    const swatch = make("i", { class: shape, style: `background: ${series.colour}` });
    return make("li", {}, swatch, `${spoken(series.name)} `, make("b", {}, text(value)));
  };

  let when = locked ? "Last data" : "Now";
  if (pointed) when = `${timeText(site, pointed.from)} to ${clockText(site, pointed.to)}`;

  return make(
    "ul",
    { class: "legend" },
    make("li", { class: "when" }, when),
    ...lines.map((series) => entry(series, "stroke")),
    ...stack.map((series) => entry(series, "box")),
    ...undrawn.map(({ name, value }) => make("li", {}, `${name} `, make("b", {}, text(value)), " (outside the chart)")),
  );
}

/** @param {View} view @param {Slot[]} slots @param {Chart} chart */
export function timeChart(view, slots, chart) {
  const { id, title, height, factor, stack = [], lines = [], bands = [], levels = [] } = chart;
  const width = widthOf(id);
  const bottom = height - MARGIN.bottom;

  const stacked = stackedAreas(stack, slots);
  const banded = bands.map((band) => bandArea(band, slots));
  const edges = [...stacked, ...banded].flatMap(({ spans }) => spans.flat());
  const values = [...edges, ...lines.flatMap((series) => slots.map((slot) => valueIn(series, slot)))].filter(isKnown);

  const reach = MAX_LEVEL_REACH * Math.max(...values.map(Math.abs));
  const drawn = levels.filter(
    ({ value, from = -Infinity }) => Math.abs(value) <= reach && from < slots[slots.length - 1].to,
  );
  const undrawn = levels.filter((level) => !drawn.includes(level));

  const times = timeScale(slots, MARGIN.left, width - MARGIN.right);
  const shownValues = [...values, ...drawn.map(({ value }) => value)].map((value) => value * factor);
  const scale = valueScale(shownValues, MARGIN.top, bottom);
  /** @type {Plot} */
  const plot = { slots, x: times.x, y: (value) => scale.y(value * factor) };

  const pointed = pointedSlot(slots);
  const cursor = pointed && {
    x: times.x(pointed.from),
    width: Math.max(2, times.x(pointed.to) - times.x(pointed.from)),
  };

  const picture = draw(
    "svg",
    {
      width,
      height,
      role: "img",
      "aria-label": `${title}. The arrow keys choose a time.`,
      ...cursorAttributes(slots, times),
    },
    timeAxis(view.site, times, MARGIN.top, bottom),
    valueAxis(scale, times.left, times.right),
    ...stacked.map((area) => areaPath(plot, area, "area")),
    ...banded.map((area) => areaPath(plot, area, "band")),
    nowMark(view, times, MARGIN.top, bottom),
    ...lines.map((series) => linePath(plot, series)),
    ...drawn.map((level) => levelLine(plot, level)),
    cursor && draw("rect", { class: "cursor", ...cursor, y: MARGIN.top, height: bottom - MARGIN.top }),
  );

  const frame = make("div", { id, class: "chart" }, picture, ...levelLabels(plot, chart, drawn));
  return make("div", {}, frame, legend(view, chart, pointed, undrawn));
}
