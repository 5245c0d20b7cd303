// The last day and the plan, as one list of spans of time.
import { DAY_MS, HOUR_MS, QUARTER_MS } from "../text/time.js";

// A longer plan would squeeze the hours that an operator acts on.
const MAX_AHEAD_MS = 2 * DAY_MS;

/** In these modes the plant does not follow a plan, so the last one says nothing about what will happen. */
const UNPLANNED_MODES = ["manual", "fallback"];

/** @param {View} view */
export function planInForce({ state, topics }) {
  return UNPLANNED_MODES.includes(state.mode) ? undefined : topics.plan;
}

/** @param {View} view @returns {Slot[]} */
function pastSlots({ topics, now }) {
  const slots = (topics.history ?? []).map((record) => {
    const from = Date.parse(record.start);
    return { from, to: Math.min(now, from + QUARTER_MS), record };
  });
  return slots.filter(({ from }) => from >= now - DAY_MS - QUARTER_MS && from < now);
}

/** @param {View} view @returns {Slot[]} */
export function plannedSlots(view) {
  const plan = planInForce(view);
  if (!plan) return [];

  const slots = plan.steps.map(({ start, hours }, step) => {
    const from = Date.parse(start);
    return { from: Math.max(from, view.now), to: from + hours * HOUR_MS, plan, step };
  });
  return slots.filter(({ from, to }) => to > from && from < view.now + MAX_AHEAD_MS);
}

/**
 * The open quarter hour has no record yet, and shows the present values.
 * @param {View} view
 * @returns {Slot[]}
 */
export function slotsOf(view) {
  const past = pastSlots(view);
  const quarterStart = view.now - (view.now % QUARTER_MS);
  const open = { from: Math.max(quarterStart, past.at(-1)?.to ?? 0), to: view.now };
  return [...past, open, ...plannedSlots(view)];
}

/** @param {Omit<Series, "name" | "colour">} series @param {Slot} slot @returns {Reading} */
export function valueIn(series, { record, plan, step = 0 }) {
  if (record) return series.past(record.means);
  if (plan) return series.planned(plan, step);
  return series.now;
}
