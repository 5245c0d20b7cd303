// The past and the plan, on one time axis.
import { assetsOf, colourOf, level } from "./assets.js";
import { byId, make, refill } from "./dom.js";

/**
 * @typedef {object} Line
 * @property {string} name
 * @property {string} colour
 * @property {(means: ByName<number>) => Reading | undefined} past
 * @property {(plan: Plan, step: number) => Reading | undefined} planned
 * @property {boolean} [edge] one side of a band, which is filled to the line after it
 */

/** @type {import("uplot")[]} */
let plots = [];
let drawn = "";
let carrier = "";
let now = 0;

/** @param {string} time */
const seconds = (time) => Date.parse(time) / 1000;

/** The future is shaded. @param {import("uplot")} plot */
function shadePlan(plot) {
  const { left, top, width, height } = plot.bbox;
  const x = Math.max(left, plot.valToPos(now, "x", true));
  plot.ctx.fillStyle = "#ffffff0d";
  plot.ctx.fillRect(x, top, left + width - x, height);
  plot.ctx.fillStyle = "#e6ebf1";
  plot.ctx.fillRect(x, top, 1, height);
}

/** @param {Topics} topics @param {Line[]} lines @returns {import("uplot").AlignedData} */
function rowsOf({ history = [], plan }, lines) {
  /** @type {[number, (Reading | undefined)[]][]} */
  const rows = [];
  const planStart = plan ? seconds(plan.steps[0].start) : Infinity;
  for (const [i, { start, means }] of history.entries()) {
    const from = seconds(start);
    if (from < now - 86400 || from >= planStart) continue;
    rows.push([from, lines.map((line) => line.past(means))]);
    if (i + 1 < history.length && seconds(history[i + 1].start) > from + 900 && from + 900 < planStart)
      rows.push([from + 900, []]);
  }
  plan?.steps.forEach(({ start }, step) =>
    rows.push([seconds(start), lines.map((line) => line.planned(plan, step))]),
  );
  return [rows.map(([time]) => time), ...lines.map((_, i) => rows.map(([, values]) => values[i] ?? null))];
}

/** @param {Site} site @param {string} title @param {Line[]} lines @param {number} height @returns {import("uplot").Options} */
function optionsOf(site, title, lines, height) {
  const axis = { stroke: "#97a3b3", grid: { stroke: "#262e39", width: 1 }, ticks: { show: false } };
  const paths = uPlot.paths.stepped?.({ align: 1 });
  const edges = lines.flatMap((line, i) => (line.edge ? [i + 1] : []));
  const clock = { timeZone: site.timezone, timeStyle: /** @type {const} */ ("short") };
  /** @param {number | null} time */
  const hour = (time) => (time === null ? "" : new Date(time * 1000).toLocaleTimeString("en-GB", clock));
  return {
    title,
    width: byId("charts").clientWidth,
    height,
    tzDate: (time) => uPlot.tzDate(new Date(time * 1000), site.timezone),
    cursor: { sync: { key: "time" }, drag: { x: false } },
    axes: [
      { ...axis, size: 26, values: (_, times) => times.map(hour) },
      { ...axis, size: 56 },
    ],
    series: [
      { label: "at", value: (_, time) => hour(time) },
      ...lines.map(({ name, colour, edge }) => ({
        label: make("span", {}, name),
        stroke: colour,
        width: edge ? 0 : 1.6,
        class: edge ? "edge" : "line",
        points: { show: false },
        paths,
      })),
    ],
    bands: edges
      .filter((_, i) => i % 2 === 0)
      .map((i) => ({ series: [i, i + 1], fill: `${lines[i - 1].colour}30` })),
    hooks: { draw: [shadePlan] },
  };
}

/** @param {Site} site @param {State} state @param {Topics["forecast"]} forecast @returns {Line[]} */
function forecastLines(site, state, forecast) {
  return assetsOf(site, state, carrier).flatMap(({ name, section, colour, past }) => {
    const band = section === "loads" || section === "renewables" ? forecast?.[section][name] : undefined;
    if (!band) return [];
    /** @param {"p10" | "p50" | "p90"} key @returns {Line["planned"]} */
    const planned = (key) => (_, step) => band[key][step];
    return [
      { name, colour, past, planned: planned("p50") },
      { name: "p90", colour, past: () => null, planned: planned("p90"), edge: true },
      { name: "p10", colour, past: () => null, planned: planned("p10"), edge: true },
    ];
  });
}

/** @param {Site} site @param {State} state @param {Topics} topics @returns {[string, Line[], number][]} */
function chartsOf(site, state, topics) {
  /** @param {number | undefined} share */
  const percent = (share) => (share === undefined ? null : 100 * share);
  /** @type {Line[]} */
  const stores = Object.keys(site.storages).map((name) => ({
    name,
    colour: colourOf(site, name),
    past: (means) => percent(means[`storages/${level(name)}/soc`]),
    planned: (plan, step) =>
      percent(step ? plan.storages[name]?.soc[step - 1] : (state.storages[name]?.soc ?? undefined)),
  }));
  /** @type {Line[]} */
  const prices = Object.keys(site.networks).map((name) => ({
    name,
    colour: colourOf(site, name),
    past: (means) => means[`networks/${level(name)}/buy`],
    planned: (plan, step) => plan.networks[name]?.buy[step],
  }));
  return [
    ["Supply, kW", assetsOf(site, state, carrier).filter(({ section }) => section !== "loads"), 210],
    ["Measured and forecast, with the 10–90 % band, kW", forecastLines(site, state, topics.forecast), 150],
    ["Stores, %", stores, 120],
    [`Prices, ${site.currency}/kWh`, prices, 120],
  ];
}

/** @param {Site} site @param {State} state @param {Topics} topics */
export function showCharts(site, state, topics) {
  now = seconds(state.time);
  if (!site.carriers.includes(carrier)) carrier = site.carriers[0];
  refill("carriers", [site.carriers, carrier], () =>
    site.carriers.map((name) =>
      make("button", { ariaPressed: `${name === carrier}`, onclick: () => (carrier = name) }, name),
    ),
  );
  const charts = chartsOf(site, state, topics).filter(([, lines]) => lines.length);
  const layout = JSON.stringify([charts, byId("charts").clientWidth]);
  if (layout !== drawn) {
    plots.forEach((plot) => plot.destroy());
    plots = charts.map(
      ([title, lines, height]) => new uPlot(optionsOf(site, title, lines, height), [[]], byId("charts")),
    );
    drawn = layout;
  }
  plots.forEach((plot, i) => plot.setData(rowsOf(topics, charts[i][1])));
}
