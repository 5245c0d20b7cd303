// Gives every kind of asset one form: its flow into a carrier now, in the past and in the plan.
import { isKnown, scaled, sum } from "../text/numbers.js";
import { assetColour } from "./colours.js";

/** @typedef {"networks" | "renewables" | "storages" | "loads"} Section */
/** @typedef {Series & { section: Section | "units", carrier: string }} Flow Supply is positive, and use negative. */

/** A flow of less than this is shown as none. */
export const IDLE_KW = 0.5;

/** @type {Record<Section, (plan: Plan, name: string, step: number) => Reading>} */
const PLANNED_POWER = {
  networks: ({ networks }, name, step) => sum([networks[name]?.import[step], scaled(networks[name]?.export[step], -1)]),
  renewables: ({ renewables }, name, step) => renewables[name]?.used[step],
  storages: ({ storages }, name, step) => storages[name]?.power[step],
  loads: ({ loads }, name, step) => loads[name]?.power[step],
};

/** The path of a number in the history's means. @param {...(string | number)} levels */
export function pathOf(...levels) {
  return levels.map((level) => String(level).replace(/[^ -~]|[/+#%]/gu, encodeURIComponent)).join("/");
}

/**
 * A network without a meter has only the flow that the controller expects.
 * @param {State} state
 * @param {string} name
 */
export function importKw(state, name) {
  const network = state.networks[name];
  return network?.power ?? network?.expected;
}

/** @param {View} view @param {Section} section @param {string} name @returns {Omit<Flow, "colour">} */
function singleFlow({ site, state }, section, name) {
  const sign = section === "loads" ? -1 : 1;
  const path = pathOf(section, name);
  const presentKw = section === "networks" ? importKw(state, name) : state[section][name]?.power;

  return {
    name,
    section,
    carrier: site[section][name].carrier,
    now: scaled(presentKw, sign),
    past: (means) => scaled(means[`${path}/power`] ?? means[`${path}/expected`], sign),
    planned: (plan, step) => scaled(PLANNED_POWER[section](plan, name, step), sign),
  };
}

/**
 * All the machines of a unit together.
 * @param {View} view
 * @param {string} name
 * @returns {Omit<Flow, "colour">[]}
 */
function unitFlows({ state }, name) {
  const machines = state.units[name] ?? [];

  return Object.keys(machines[0]?.flow ?? {}).map((carrier) => {
    const paths = machines.map((_, i) => pathOf("units", name, i + 1, "flow", carrier));
    return {
      name,
      section: "units",
      carrier,
      now: sum(machines.map((machine) => machine.metered?.[carrier] ?? machine.flow[carrier])),
      past: (means) => sum(paths.map((path) => means[path])),
      planned: (plan, step) => sum(plan.units[name]?.map((machine) => machine.flow[carrier]?.[step] ?? 0) ?? [null]),
    };
  });
}

/**
 * The networks come first, so that a stack of these has the import at its foot.
 * @param {View} view
 * @returns {Flow[]}
 */
export function flowsOf(view) {
  /** @param {Section} section */
  const flowsIn = (section) => Object.keys(view.site[section]).map((name) => singleFlow(view, section, name));
  const ofUnits = Object.keys(view.site.units).flatMap((name) => unitFlows(view, name));
  const flows = [
    ...flowsIn("networks"),
    ...flowsIn("renewables"),
    ...ofUnits,
    ...flowsIn("storages"),
    ...flowsIn("loads"),
  ];

  return flows.map((flow) => {
    const position = flows.filter(({ carrier }) => carrier === flow.carrier).indexOf(flow);
    return { ...flow, colour: assetColour(position) };
  });
}

/** @param {Reading} kw */
export function isFlowing(kw) {
  return isKnown(kw) && Math.abs(kw) >= IDLE_KW;
}

/**
 * The carrier of a command's setpoint. As in the controller, a name is looked for in this order.
 * @param {Site} site
 * @param {string} name
 */
export function powerCarrier(site, name) {
  const unit = Object.values(site.units).find(({ machines }) => machines.includes(name));
  return (unit ?? site.storages[name] ?? site.renewables[name])?.carrier;
}
