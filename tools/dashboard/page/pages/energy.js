// One carrier's supply against its load, with its storages, prices and forecasts.
import { timeChart } from "../charts/time-chart.js";
import { make } from "../dom.js";
import { flowsOf, pathOf } from "../plant/flows.js";
import { networkLevels } from "../plant/limits.js";
import { planInForce, slotsOf } from "../plant/slots.js";
import { percentText, powerText, priceText, scaled, sum, unitsOf } from "../text/numbers.js";
import { spoken, titleOf } from "../text/words.js";
import { note, panel, partLinks } from "../widgets.js";

/** @typedef {import("../plant/flows.js").Flow} Flow */
/** @typedef {import("../charts/time-chart.js").Chart & { caption?: string }} Chart */

const MAIN_HEIGHT = 380;
const HEIGHT = 170;

/** @param {Units} units */
function inPower(units) {
  return { factor: 1 / units.kw, text: (/** @type {Reading} */ kw) => powerText(kw, units) };
}

/**
 * The loads together, as a positive amount.
 * @param {string} name
 * @param {string} colour
 * @param {Flow[]} loads
 * @returns {Series}
 */
function demandOf(name, colour, loads) {
  /** @param {(load: Flow) => Reading} valueOf */
  const total = (valueOf) => scaled(sum(loads.map(valueOf)), -1);

  return {
    name,
    colour,
    now: total((load) => load.now),
    past: (means) => total((load) => load.past(means)),
    planned: (plan, step) => total((load) => load.planned(plan, step)),
  };
}

/**
 * The first network is at the foot of the stack, so its limits can be read there. Others with limits get a chart.
 * @param {View} view @param {Flow[]} flows @param {Units} units @returns {Chart[]}
 */
function supplyCharts(view, flows, units) {
  const loads = flows.filter(({ section }) => section === "loads");
  const [first, ...others] = flows.filter(({ section }) => section === "networks");
  const levels = first ? networkLevels(view, first.name) : [];

  const captions = ["Supply is above zero. Charging, export and what machines use are below."];
  if (levels.length > 0) captions.push(`The dashed lines apply to ${spoken(first.name)}, at the foot of the stack.`);

  const supply = {
    id: "supply",
    title: `Supply and load, ${units.power}`,
    caption: captions.join(" "),
    height: MAIN_HEIGHT,
    stack: flows.filter(({ section }) => section !== "loads"),
    lines: loads.length > 0 ? [demandOf("Load", "var(--text)", loads)] : [],
    levels,
  };

  const imports = others.map((network, i) => ({
    id: `import-${i}`,
    title: `Import from ${spoken(network.name)}, ${units.power}`,
    height: HEIGHT,
    stack: [network],
    levels: networkLevels(view, network.name),
  }));
  return [supply, ...imports.filter((chart) => chart.levels.length > 0)].map((chart) => ({
    ...chart,
    ...inPower(units),
  }));
}

/** @param {View} view @param {Flow[]} flows @returns {Chart} */
function storageChart({ state }, flows) {
  const storages = flows.filter(({ section }) => section === "storages");

  /** @type {Series[]} */
  const lines = storages.map(({ name, colour }) => ({
    name,
    colour,
    now: state.storages[name]?.soc,
    past: (means) => means[pathOf("storages", name, "soc")],
    planned: (plan, step) => {
      // The plan gives the level at the end of each step. Like the history, the chart shows the mean.
      const levels = plan.storages[name]?.soc ?? [];
      return scaled(sum([levels[step - 1] ?? state.storages[name]?.soc, levels[step]]), 0.5);
    },
  }));
  return { id: "levels", title: "State of charge, %", height: HEIGHT, factor: 100, text: percentText, lines };
}

/** @param {View} view @param {Flow[]} flows @param {Units} units @returns {Chart} */
function priceChart({ site, state }, flows, units) {
  const networks = flows.filter(({ section }) => section === "networks");

  /** @type {Series[]} */
  const lines = networks.map(({ name, colour }) => ({
    name,
    colour,
    now: state.networks[name]?.buy,
    past: (means) => means[pathOf("networks", name, "buy")],
    planned: (plan, step) => plan.networks[name]?.buy[step],
  }));

  const title = `Purchase price, ${site.currency}/${units.energy}`;
  return {
    id: "prices",
    title,
    height: HEIGHT,
    factor: units.kwh,
    text: (price) => priceText(price, units, site.currency),
    lines,
  };
}

/** @param {View} view @param {Flow[]} flows @param {Units} units @returns {Chart} */
function forecastChart({ topics: { forecast } }, flows, units) {
  /** @type {Series[]} */
  const lines = [];
  /** @type {[Series, Series][]} */
  const bands = [];

  for (const flow of flows) {
    const { name, colour, section } = flow;
    const band = (section === "loads" || section === "renewables") && forecast?.[section][name];
    if (!band) continue;

    /** @param {number[]} values @returns {Series} */
    const ahead = (values) => ({ name, colour, now: null, past: () => null, planned: (_, step) => values[step] });

    const measured = section === "loads" ? demandOf(name, colour, [flow]) : flow;
    lines.push({ ...measured, planned: ahead(band.p50).planned });
    bands.push([ahead(band.p10), ahead(band.p90)]);
  }

  const caption = "The shaded band runs from the 10th to the 90th percentile.";
  return {
    id: "forecasts",
    title: `Measured and forecast, ${units.power}`,
    caption,
    height: HEIGHT,
    lines,
    bands,
    ...inPower(units),
  };
}

/** @param {View} view @param {Chart} chart */
function chartPanel(view, chart) {
  const caption = chart.caption && note(chart.caption);
  return panel(`${chart.id}-panel`, chart.title, caption, timeChart(view, slotsOf(view), chart));
}

/** @param {View} view @param {string} carrier */
export function supplyPanel(view, carrier) {
  const flows = flowsOf(view).filter((flow) => flow.carrier === carrier);
  const [supply] = supplyCharts(view, flows, unitsOf(view.site, carrier));
  return chartPanel(view, supply);
}

/** @param {View} view */
export function energyPage(view) {
  const { site, part } = view;
  const carrier = site.carriers.includes(part) ? part : site.carriers[0];
  const units = unitsOf(site, carrier);
  const flows = flowsOf(view).filter((flow) => flow.carrier === carrier);

  const others = [priceChart(view, flows, units), storageChart(view, flows), forecastChart(view, flows, units)];
  const charts = [...supplyCharts(view, flows, units), ...others.filter(({ lines }) => lines?.length)];
  const panels = charts.map((chart) => chartPanel(view, chart));

  const links = partLinks(
    "energy",
    site.carriers.map((name) => [name, titleOf(name)]),
    carrier,
  );
  const noPlan = !planInForce(view) && note("No plan is in force, so only the past is shown.");
  return [make("div", { class: "toolbar" }, links, noPlan), make("div", { id: "charts", class: "column" }, ...panels)];
}
