// When each machine ran, and when the plan runs it.
import { cursorAttributes, pointedSlot } from "../charts/cursor.js";
import { nowMark, timeAxis, timeScale } from "../charts/scales.js";
import { draw, make, widthOf } from "../dom.js";
import { carrierColour } from "../plant/colours.js";
import { isFlowing, pathOf } from "../plant/flows.js";
import { machinesOf, mainOutputKw } from "../plant/machines.js";
import { slotsOf } from "../plant/slots.js";
import { isKnown, powerText, unitsOf } from "../text/numbers.js";
import { clockText, timeText } from "../text/time.js";
import { elided, panel } from "../widgets.js";

/** @typedef {{ on: boolean | null, kw: Reading, asked?: boolean }} Duty `asked` is what rhems wanted in the past. */

const LANE_PX = 36;
const BAR_PX = 22;
const MIN_BAR_PX = 5;
const MARGIN = { top: 22, right: 18, bottom: 24 };
const NAMES_PX = { wide: 200, narrow: 104 };
const NARROW_BELOW_PX = 600;

/** @param {Machine} machine @param {Slot} slot @returns {Duty} */
function dutyIn(machine, { record, plan, step = 0 }) {
  const { unitName, unit, index, state } = machine;

  if (plan) {
    const planned = plan.units[unitName]?.[index];
    return {
      on: planned ? Boolean(planned.on[step]) : null,
      kw: (planned?.output ?? planned?.flow[unit.carrier])?.[step],
    };
  }
  if (!record) return { on: state.running, kw: mainOutputKw(machine), asked: Boolean(state.run) };

  // An older controller records only the flows.
  const path = pathOf("units", unitName, index + 1);
  const kw = record.means[`${path}/output`] ?? record.means[`${path}/flow/${pathOf(unit.carrier)}`];
  const runningShare = record.means[`${path}/running`];
  const on = runningShare > 0 || isFlowing(kw);
  return { on: isKnown(kw) || isKnown(runningShare) ? on : null, kw, asked: record.means[`${path}/run`] >= 0.5 };
}

/**
 * A bar is as high as the machine's output.
 * @param {View} view
 * @param {Machine} machine
 * @param {Slot[]} slots
 * @param {(time: number) => number} x
 * @param {number} top
 */
function lane({ site, state }, machine, slots, x, top) {
  const duties = slots.map((slot) => ({ slot, ...dutyIn(machine, slot) }));
  const maxKw = Math.max(1, machine.unit.setpoint?.max ?? 0, ...duties.map(({ kw }) => kw ?? 0));
  const floor = top + BAR_PX + 5;

  /** @param {typeof duties} chosen @param {(kw: Reading) => number} heightOf @param {number} base */
  const boxes = (chosen, heightOf, base) =>
    chosen.map(({ slot, kw }) => `M${x(slot.from)} ${base}H${x(slot.to)}v${-heightOf(kw)}H${x(slot.from)}Z`).join("");
  /** @param {Reading} kw */
  const barPx = (kw) => Math.round(Math.max(MIN_BAR_PX, (BAR_PX * (kw ?? maxKw)) / maxKw));

  const fill = carrierColour(site, machine.unit.carrier);
  const running = duties.filter(({ on }) => on);
  const asked = duties.filter((duty) => duty.asked && state.mode === "shadow");

  return draw(
    "g",
    { class: "lane" },
    draw("line", { class: "grid", x1: x(-Infinity), x2: x(Infinity), y1: floor, y2: floor }),
    draw("path", {
      class: "ran",
      fill,
      d: boxes(
        running.filter(({ slot }) => !slot.plan),
        barPx,
        floor,
      ),
    }),
    draw("path", {
      class: "planned",
      fill,
      d: boxes(
        running.filter(({ slot }) => slot.plan),
        barPx,
        floor,
      ),
    }),
    draw("path", { class: "would", d: boxes(asked, () => 3, floor + 5) }),
  );
}

/** @param {Site} site @param {Machine} machine @param {Slot} slot @param {string} style */
function laneName(site, machine, slot, style) {
  const { on, kw } = dutyIn(machine, slot);
  const value = on === false ? "off" : powerText(on ? kw : null, unitsOf(site, machine.unit.carrier));
  return make("div", { class: "lane-name", style }, elided("span", machine.name), make("b", {}, value));
}

/** @param {View} view @param {Slot | undefined} pointed */
function legend({ site, state, locked }, pointed) {
  const isShadow = state.mode === "shadow";
  const present = locked ? "Last data" : "Now";

  /** @param {string} kind @param {string} text */
  const entry = (kind, text) => make("li", {}, make("i", { class: kind }), text);

  return make(
    "ul",
    { class: "legend" },
    make(
      "li",
      { class: "when" },
      pointed ? `${timeText(site, pointed.from)} to ${clockText(site, pointed.to)}` : present,
    ),
    entry("box ran", "Ran"),
    entry("box planned", isShadow ? "rhems would run it" : "Planned"),
    isShadow && entry("stroke would", "rhems would have run it"),
    make("li", {}, "A higher bar is a higher output."),
  );
}

/** @param {View} view */
export function timelinePanel(view) {
  const machines = machinesOf(view);
  const slots = slotsOf(view);

  const width = widthOf("lanes");
  const isNarrow = width < NARROW_BELOW_PX;
  const left = isNarrow ? NAMES_PX.narrow : NAMES_PX.wide;
  const bottom = MARGIN.top + LANE_PX * machines.length;
  const times = timeScale(slots, left, width - MARGIN.right);

  const pointed = pointedSlot(slots);
  const cursor = pointed && {
    x: times.x(pointed.from),
    width: Math.max(2, times.x(pointed.to) - times.x(pointed.from)),
  };
  const label = "When each machine runs. The arrow keys choose a time.";

  const picture = draw(
    "svg",
    { width, height: bottom + MARGIN.bottom, role: "img", "aria-label": label, ...cursorAttributes(slots, times) },
    timeAxis(view.site, times, MARGIN.top, bottom),
    nowMark(view, times, MARGIN.top, bottom),
    ...machines.map((machine, i) => lane(view, machine, slots, times.x, MARGIN.top + i * LANE_PX)),
    cursor && draw("rect", { class: "cursor", ...cursor, y: MARGIN.top, height: bottom - MARGIN.top }),
  );

  const names = machines.map((machine, i) => {
    const style = `top: ${MARGIN.top + i * LANE_PX}px; width: ${left - 12}px; height: ${LANE_PX}px`;
    return laneName(view.site, machine, pointed ?? { from: view.now, to: view.now }, style);
  });

  const chart = make("div", { id: "lanes", class: `chart ${isNarrow ? "narrow" : ""}` }, picture, ...names);
  return panel("timeline", "Timeline", null, chart, legend(view, pointed));
}
