// The machines, storages and renewables: what each does, what rhems asks of it, and why.
import { make } from "../dom.js";
import { flowsOf, isFlowing } from "../plant/flows.js";
import { machinesOf, outputsOf } from "../plant/machines.js";
import { plannedSlots } from "../plant/slots.js";
import { isKnown, percentText, powerText, unitsOf } from "../text/numbers.js";
import { readable } from "../text/sentences.js";
import { spoken } from "../text/words.js";
import { bar, note, panel, table } from "../widgets.js";

/**
 * @typedef {{ name: string, lamp?: string, why?: string, does: string, asked: string, differs: boolean, share?:
 *   Reading }} Row
 */

// A measurement and a setpoint agree if they are within this share of the asset's size.
const AGREEMENT_SHARE = 0.05;

// A reason may begin with what the row already says.
const REPEATED_STATE = /^(running|off|idle|charging|discharging): /;

/** @param {Reading} measured @param {Reading} asked @param {Reading} size */
function disagree(measured, asked, size) {
  if (!isKnown(measured) || !isKnown(asked)) return false;
  return Math.abs(measured - asked) > AGREEMENT_SHARE * (size ?? Math.max(Math.abs(measured), Math.abs(asked)));
}

/** @param {boolean | null} running */
function lampOf(running) {
  if (running === null) return "unknown";
  return running ? "on" : "off";
}

/** @param {boolean | null} on @param {Reading} kw @param {Units} units @param {string} unknown */
function outputText(on, kw, units, unknown) {
  if (on === null) return unknown;
  if (!on) return "off";
  return isKnown(kw) ? powerText(kw, units) : "on";
}

/**
 * A machine with several outputs has a further row for each.
 * @param {Site} site
 * @param {Machine} machine
 * @returns {Row[]}
 */
function machineRows(site, machine) {
  const { running, run, reason, derated_to } = machine.state;
  const switchDiffers = running !== null && run !== null && running !== run;

  const rows = outputsOf(site, machine).map(({ label, units, measured, setpoint, max }) => ({
    name: label,
    does: outputText(running, measured, units, "no data"),
    asked: outputText(run, setpoint, units, "nothing"),
    differs: switchDiffers || Boolean(run && disagree(measured, setpoint, max)),
  }));

  const derating =
    running && isKnown(derated_to) ? `; limited to ${powerText(derated_to, unitsOf(site, machine.unit.carrier))}` : "";
  const own = { name: spoken(machine.name), lamp: lampOf(running), why: reason + derating };
  if (rows.length === 1) return [{ ...rows[0], ...own, name: [own.name, rows[0].name].filter(Boolean).join(", ") }];

  const does = outputText(running, null, unitsOf(site, undefined), "no data");
  const asked = outputText(run, null, unitsOf(site, undefined), "nothing");
  const summary = { ...own, does, asked, differs: switchDiffers };
  return running || run ? [summary, ...rows] : [summary];
}

/** @param {Reading} kw @param {Units} units @param {string} giving @param {string} taking */
export function directedText(kw, units, giving, taking) {
  if (!isKnown(kw)) return "no data";
  if (!isFlowing(kw)) return "idle";
  return `${kw > 0 ? giving : taking} ${powerText(Math.abs(kw), units)}`;
}

/** @param {View} view @returns {Row[]} */
function storageRows({ site, state }) {
  return Object.entries(state.storages).map(([name, { soc, power, setpoint, reason }]) => {
    const units = unitsOf(site, site.storages[name]?.carrier);
    return {
      name: spoken(name),
      why: reason,
      share: soc ?? null,
      does: directedText(power, units, "discharge", "charge"),
      asked: isKnown(setpoint) ? directedText(setpoint, units, "discharge", "charge") : "nothing",
      differs: disagree(power, setpoint, site.storages[name]?.max_discharge),
    };
  });
}

/** @param {View} view @returns {Row[]} */
function renewableRows({ site, state }) {
  return Object.entries(state.renewables).map(([name, { power, limit, reason }]) => {
    const { carrier, max_power } = site.renewables[name] ?? {};
    const units = unitsOf(site, carrier);
    const isLimited = isKnown(limit) && limit < (max_power ?? Infinity);

    const asked = isLimited ? `up to ${powerText(limit, units)}` : "no limit";
    const differs = isLimited && (power ?? 0) > limit && disagree(power, limit, max_power);
    return { name: spoken(name), why: reason, does: powerText(power, units), asked, differs };
  });
}

/**
 * What each network carries, beside what it would by the plan.
 * @param {View} view
 * @returns {Row[]}
 */
function networkRows(view) {
  const [first] = plannedSlots(view);
  const networks = flowsOf(view).filter(({ section }) => section === "networks");

  return networks.map(({ name, carrier, now, planned }) => {
    const units = unitsOf(view.site, carrier);
    const plannedKw = first?.plan && planned(first.plan, first.step ?? 0);
    const [does, asked] = [now, plannedKw].map((kw) => directedText(kw, units, "import", "export"));
    return { name: spoken(name), why: "by the plan", does, asked, differs: disagree(now, plannedKw, null) };
  });
}

/** @param {View} view @param {Row} row @param {Row | undefined} above */
function rowElements({ site, state }, { name, lamp, why, does, asked, differs, share }, above) {
  const isShadow = state.mode === "shadow";
  const isMarked = differs && isShadow;
  const level = share !== undefined && make("span", { class: "level" }, bar(share), percentText(share));
  const label = make("span", {}, lamp && make("i", { class: `lamp ${lamp}` }), name);
  const title = make("span", { class: "name" }, label, level);

  const kind = `${lamp ?? ""} ${why === undefined ? "further" : ""} ${isMarked ? "differs" : ""}`;

  const values = make(
    "tr",
    { class: kind },
    make("th", { scope: "row" }, title),
    make("td", { class: does === "no data" && "unknown" }, does),
    make("td", { class: "asked" }, isMarked && make("span", { role: "img", "aria-label": "differs:" }, "≠ "), asked),
  );
  if (!why) return [values];

  // In shadow mode the reason is for what rhems would do, and not for what the plant does.
  const reason = lamp && why === above?.why ? "for the same reason" : readable(site, why).replace(REPEATED_STATE, "");
  const text = make("small", {}, isShadow && make("b", {}, "rhems: "), reason);
  return [values, make("tr", { class: `why ${kind}` }, make("td", { colspan: 3 }, text))];
}

/** @param {View} view */
export function equipmentPanel(view) {
  const isShadow = view.state.mode === "shadow";
  const columns = isShadow ? ["The plant does", "rhems would"] : ["Measured", "Setpoint"];

  /** @type {[id: string, title: string, rows: Row[]][]} */
  const groups = [
    ["machine-list", "Machines", machinesOf(view).flatMap((machine) => machineRows(view.site, machine))],
    ["stores", "Storages", storageRows(view)],
    ["renewables", "Renewables", renewableRows(view)],
    ["networks", "Networks", isShadow ? networkRows(view) : []],
  ];

  const tables = groups.map(([id, title, rows]) => {
    const elements = rows.flatMap((row, i) => rowElements(view, row, rows[i - 1]));
    return rows.length > 0 && make("div", { id }, table([title, ...columns], elements, "equipment"));
  });

  if (!isShadow) return panel("equipment", "Equipment", null, ...tables);
  return panel("comparison", "The plant beside rhems", note("≠ marks where rhems would act otherwise"), ...tables);
}
