// Where values and times go on a chart, and its two axes.
import { draw } from "../dom.js";
import { exactText } from "../text/numbers.js";
import { HOUR_MS, QUARTER_MS, clockText, shortDayText, wallClock } from "../text/time.js";

const MIN_TIME_LABEL_PX = 52;
const VALUE_LABEL_PX = 30;
const TICK_HOURS = [1, 2, 3, 4, 6, 12, 24];

/** @typedef {{ from: number, to: number, left: number, right: number, x: (time: number) => number }} TimeScale */
/** @typedef {{ ticks: number[], y: (value: number) => number }} ValueScale */

/** @param {Slot[]} slots @param {number} left @param {number} right @returns {TimeScale} */
export function timeScale(slots, left, right) {
  const to = slots[slots.length - 1].to;
  const from = Math.min(slots[0].from, to - HOUR_MS);

  /** @param {number} time */
  const x = (time) => {
    const share = Math.min(1, Math.max(0, (time - from) / (to - from)));
    return Math.round(left + share * (right - left));
  };
  return { from, to, left, right, x };
}

/**
 * A scale that includes zero and ends on round numbers.
 * @param {number[]} values
 * @param {number} top
 * @param {number} bottom
 */
export function valueScale(values, top, bottom) {
  const low = Math.min(0, ...values);
  const high = Math.max(0, ...values) || Number(low === 0);

  const roughStep = (high - low) / Math.max(2, (bottom - top) / VALUE_LABEL_PX);
  const decade = 10 ** Math.floor(Math.log10(roughStep));
  const step = decade * ([1, 2, 2.5, 5].find((factor) => factor * decade >= roughStep) ?? 10);

  // Noise of a hundredth of a step must not add a whole step to the axis.
  const first = Math.floor(low / step + 0.01);
  const last = Math.ceil(high / step - 0.01);
  const ticks = Array.from({ length: last - first + 1 }, (_, i) => (first + i) * step);

  /** @param {number} value */
  const y = (value) => {
    const share = (value / step - first) / (last - first);
    return Math.round(10 * (bottom - share * (bottom - top))) / 10;
  };
  return { ticks, y };
}

/** @param {ValueScale} scale @param {number} left @param {number} right */
export function valueAxis({ ticks, y }, left, right) {
  const marks = ticks.flatMap((tick) => [
    draw("line", { class: tick === 0 ? "zero" : "grid", x1: left, x2: right, y1: y(tick), y2: y(tick) }),
    draw("text", { x: left - 6, y: y(tick) + 4, "text-anchor": "end" }, exactText(tick)),
  ]);
  return draw("g", {}, ...marks);
}

/**
 * Whole hours of the site's clock, with the date at midnight.
 * @param {Site} site
 * @param {TimeScale} scale
 * @param {number} top
 * @param {number} bottom
 */
export function timeAxis(site, { from, to, left, right, x }, top, bottom) {
  const hourPx = ((right - left) * HOUR_MS) / (to - from);
  const hoursApart = TICK_HOURS.find((hours) => hours * hourPx >= MIN_TIME_LABEL_PX) ?? 24;

  const marks = [];
  for (let time = Math.ceil(from / QUARTER_MS) * QUARTER_MS; time <= to; time += QUARTER_MS) {
    const clock = wallClock(site, time);
    if (clock.getUTCMinutes() !== 0 || clock.getUTCHours() % hoursApart !== 0) continue;

    const isMidnight = clock.getUTCHours() === 0;
    const label = isMidnight ? shortDayText(clock) : clockText(site, time);
    marks.push(draw("line", { class: "grid", x1: x(time), x2: x(time), y1: top, y2: bottom }));
    marks.push(
      draw("text", { class: isMidnight && "day", x: x(time), y: bottom + 16, "text-anchor": "middle" }, label),
    );
  }
  return draw("g", {}, ...marks);
}

/**
 * The line between the past and the plan, with a word on each side where it fits.
 * @param {View} view
 * @param {TimeScale} scale
 * @param {number} top
 * @param {number} bottom
 */
export function nowMark({ now, state, locked }, { left, right, x }, top, bottom) {
  const nowX = x(now);
  const future = state.mode === "shadow" ? "rhems would" : "Planned";
  const present = locked ? "Last data" : "Now";
  const y = top - 7;

  return draw(
    "g",
    {},
    draw("rect", { class: "future", x: nowX, y: top, width: right - nowX, height: bottom - top }),
    draw("line", { class: "now", x1: nowX, x2: nowX, y1: top - 3, y2: bottom }),
    draw("text", { class: "day", x: nowX, y, "text-anchor": "middle" }, present),
    nowX - left > 110 && draw("text", { x: nowX - 36, y, "text-anchor": "end" }, "← Measured"),
    right - nowX > 125 && draw("text", { x: nowX + 36, y }, `${future} →`),
  );
}
