// What the flow diagram says of each asset.
import { flowsOf, isFlowing } from "../plant/flows.js";
import { isKnown, percentText } from "../text/numbers.js";
import { titleOf } from "../text/words.js";

/** @typedef {import("../plant/flows.js").Flow} Flow */

/**
 * @typedef {object} Card
 * @property {string} name
 * @property {string} status
 * @property {"left" | "right"} side
 * @property {number} rowCount
 * @property {{ label: string, flow: Flow }[]} rows
 * @property {string} severity of its worst alarm; empty without one
 */

/** @param {Reading} kw @param {string} giving @param {string} taking @param {string} idle */
function byDirection(kw, giving, taking, idle) {
  if (!isKnown(kw) || !isFlowing(kw)) return idle;
  return kw > 0 ? giving : taking;
}

/** @param {MachineState[]} machines */
function unitStatus(machines) {
  const runningCount = machines.filter(({ running }) => running).length;
  const unknownCount = machines.filter(({ running }) => running === null).length;

  if (unknownCount === machines.length) return "no data";
  if (unknownCount > 0) return `${runningCount} on, ${unknownCount} unknown`;
  if (runningCount === 0) return "off";
  return machines.length === 1 ? "running" : `${runningCount} of ${machines.length} running`;
}

/**
 * @type {Record<Flow["section"], { side: Card["side"], status: (state: State, name: string) => string, label: (flow:
 *   Flow) => string }>}
 */
const KINDS = {
  networks: {
    side: "left",
    status: ({ networks }, name) => {
      if (networks[name]?.connected === false) return "disconnected";
      return isKnown(networks[name]?.expected) ? "calculated" : "network";
    },
    label: ({ now }) => byDirection(now, "Import", "Export", "Import"),
  },
  renewables: { side: "left", status: () => "renewable", label: () => "Output" },
  units: {
    side: "left",
    status: ({ units }, name) => unitStatus(units[name]),
    label: ({ now, carrier }) => titleOf(carrier) + byDirection(now, " out", " in", ""),
  },
  storages: {
    side: "right",
    status: ({ storages }, name) =>
      isKnown(storages[name]?.soc) ? `${percentText(storages[name].soc)} full` : "no data",
    label: ({ now }) => byDirection(now, "Discharging", "Charging", isKnown(now) ? "Idle" : "Power"),
  },
  loads: { side: "right", status: ({ loads }, name) => (loads[name]?.shed ? "shed" : "load"), label: () => "Demand" },
};

/** @param {View} view @param {string} name */
function severityOf({ site, topics }, name) {
  const subjects = [name, ...(site.units[name]?.machines ?? [])];
  const severities = (topics.alarms ?? [])
    .filter(({ subject }) => subjects.includes(subject))
    .map(({ severity }) => severity);
  return severities.includes("critical") ? "critical" : (severities[0] ?? "");
}

/**
 * Loads and storages are grouped by carrier.
 * @param {View} view
 * @returns {Card[]}
 */
export function cardsOf(view) {
  const flows = flowsOf(view);
  const firsts = flows.filter((flow, i) => flow.name !== flows[i - 1]?.name || flow.section !== flows[i - 1].section);

  /** @param {Flow} flow */
  const rank = ({ section, carrier }) => (KINDS[section].side === "left" ? -1 : view.site.carriers.indexOf(carrier));

  return firsts
    .sort((a, b) => rank(a) - rank(b))
    .map(({ name, section }) => {
      const { side, status, label } = KINDS[section];
      const own = flows.filter((flow) => flow.name === name && flow.section === section);
      const rows = own.map((flow) => ({ label: label(flow), flow }));
      return {
        name,
        side,
        rows,
        rowCount: rows.length,
        status: status(view.state, name),
        severity: severityOf(view, name),
      };
    });
}
