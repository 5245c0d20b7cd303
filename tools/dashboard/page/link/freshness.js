// How old the newest state is, and how the controller's clock runs.

// A state is stale after this many control periods and this much time for the network.
const STALE_PERIODS = 3;
const STALE_MARGIN_MS = 4000;

// The speed of the controller's clock is measured over the states of this long, once they span the minimum.
const SPEED_WINDOW_MS = 10000;
const MIN_SPEED_WINDOW_MS = 1000;

/**
 * @type {{ at: number, date: number, time: number }[]} our two clocks when the last states came, and the time in each
 */
let arrivals = [];

/** @param {State} state */
export function noteArrival(state) {
  const at = performance.now();
  arrivals = arrivals.filter((arrival) => at - arrival.at < SPEED_WINDOW_MS);
  arrivals.push({ at, date: Date.now(), time: Date.parse(state.time) });
}

/** The steady clock may stop while the computer sleeps, and the date may be set back, so both are asked. */
export function stateAgeMs() {
  const last = arrivals.at(-1);
  if (!last) return Infinity;
  return Math.max(performance.now() - last.at, Date.now() - last.date);
}

/** @param {Site} site */
export function isStale(site) {
  return stateAgeMs() > STALE_MARGIN_MS + STALE_PERIODS * 1000 * site.period_s;
}

/** The controller's time after this much of ours. Its clock runs faster in a simulation. @param {number} spanMs */
export function controllerTimeAfter(spanMs) {
  const first = arrivals[0];
  const last = arrivals[arrivals.length - 1];

  const windowMs = last.at - first.at;
  const speed = windowMs > MIN_SPEED_WINDOW_MS ? (last.time - first.time) / windowMs : 1;
  return last.time + Math.max(1, speed) * spanMs;
}
