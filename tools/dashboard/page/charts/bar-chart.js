// Bars for days, weeks or months. The table beside it has the same numbers for those who cannot see it.
import { draw, make, widthOf } from "../dom.js";
import { isKnown } from "../text/numbers.js";
import { valueAxis, valueScale } from "./scales.js";

/** @typedef {{ name: string, colour: string, values: Reading[] }} Bars one value for each label */

const HEIGHT = 240;
const MARGIN = { left: 62, right: 12, top: 12, bottom: 24 };
const MIN_LABEL_PX = 66;
const MAX_BAR_PX = 40;

/** @param {string} id @param {string[]} labels @param {Bars[]} sets @param {(value: Reading) => string} text */
export function barChart(id, labels, sets, text) {
  const width = widthOf(id);
  const bottom = HEIGHT - MARGIN.bottom;
  const scale = valueScale(sets.flatMap(({ values }) => values).filter(isKnown), MARGIN.top, bottom);

  const groupPx = (width - MARGIN.left - MARGIN.right) / labels.length;
  const barPx = Math.min(MAX_BAR_PX, (0.8 * groupPx) / sets.length);
  const labelsApart = Math.ceil(MIN_LABEL_PX / groupPx);

  const groups = labels.map((label, i) => {
    const middle = MARGIN.left + (i + 0.5) * groupPx;

    const known = sets.filter(({ values }) => isKnown(values[i]));

    const bars = known.map(({ name, colour, values }, position) => {
      const value = Number(values[i]);
      const x = middle + (position - known.length / 2) * barPx;
      const y = Math.min(scale.y(0), scale.y(value));
      const height = Math.abs(scale.y(value) - scale.y(0));
      const tooltip = draw("title", {}, `${label}. ${name}: ${text(value)}`);
      return draw("rect", { x, y, width: barPx, height, fill: colour }, tooltip);
    });

    const caption = draw("text", { x: middle, y: bottom + 16, "text-anchor": "middle" }, label);
    return draw("g", {}, ...bars, i % labelsApart === 0 && caption);
  });

  const entries = sets.map(({ name, colour, values }) => {
    const swatch = make("i", { class: "box", style: `background: ${colour}` });
    const latest = values.at(-1);
    return make("li", {}, swatch, `${name} `, make("b", {}, isKnown(latest) ? text(latest) : "none yet"));
  });

  const axis = valueAxis(scale, MARGIN.left, width - MARGIN.right);
  const picture = draw("svg", { width, height: HEIGHT, "aria-hidden": "true" }, axis, ...groups);
  const legend = make("ul", { class: "legend" }, make("li", { class: "when" }, labels.at(-1)), ...entries);
  return make("div", {}, make("div", { id, class: "chart" }, picture), legend);
}
