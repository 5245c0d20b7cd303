// Starting and stopping machines, and shedding loads.
import { isFlowing } from "../plant/flows.js";
import { machineNamed, machinesOf, mainOutputKw, totalHeadroomKw } from "../plant/machines.js";
import { energyText, isKnown, powerText, scaled, unitsOf } from "../text/numbers.js";
import { HOUR_MS, durationText } from "../text/time.js";
import { listed, spoken } from "../text/words.js";
import { rangeText, timeKeys, withTimes } from "./review.js";

/** @type {Action["choice"]} */
const MACHINE_CHOICE = {
  label: "Machine",
  names: (site) => Object.values(site.units).flatMap((unit) => (unit.passive ? [] : unit.machines)),
};

/** @type {Action["choice"]} */
const LOAD_CHOICE = {
  label: "Load",
  names: (site) => Object.keys(site.loads).filter((name) => site.loads[name].can_shed !== false),
};

/** @param {Machine} machine */
export function startEffects({ unit: { min_up_s, min_down_s } }) {
  const effects = [
    min_down_s
      ? `It starts now, unless it must first complete its minimum rest of ${durationText(1000 * min_down_s)}.`
      : "It starts now.",
  ];
  if (min_up_s)
    effects.push(`It must then run for at least ${durationText(1000 * min_up_s)}, even if the command ends sooner.`);
  return effects;
}

/** @param {View} view @param {Machine} machine */
function stopEffects(view, machine) {
  const { site } = view;
  const { name, unit, state } = machine;

  const outputs = Object.entries(state.flow).filter(([, kw]) => isFlowing(kw) && (kw ?? 0) > 0);
  const lost = outputs.map(([carrier, kw]) => `${powerText(kw, unitsOf(site, carrier))} of ${spoken(carrier)}`);
  const effects = lost.length > 0 ? [`Other sources must replace ${listed(lost)}.`] : [];

  const others = machinesOf(view).filter((other) => other.name !== name && other.unit.carrier === unit.carrier);
  const spareKw = totalHeadroomKw(others);
  if (others.length > 0 && isKnown(spareKw)) {
    const spare = powerText(spareKw, unitsOf(site, unit.carrier));
    effects.push(`The other machines for ${spoken(unit.carrier)} are rated for ${spare} more than they give now.`);
  }

  if (unit.min_up_s)
    effects.push(
      `It stops now, unless it must first complete its minimum run of ${durationText(1000 * unit.min_up_s)}.`,
    );
  if (unit.min_down_s)
    effects.push(
      `It must then stay off for at least ${durationText(1000 * unit.min_down_s)}, even if the command ends sooner.`,
    );
  return effects;
}

/** @param {Site} site @param {Machine} machine @returns {[string, string]} */
function presentFact(site, machine) {
  if (machine.state.running === null) return ["Now", "no data"];
  if (!machine.state.running) return ["Now", "off"];
  return ["Now", `running at ${powerText(mainOutputKw(machine), unitsOf(site, machine.unit.carrier))}`];
}

/** @param {View} view @param {Draft} draft @param {string} question @returns {Review} */
function reviewStop(view, draft, question) {
  const machine = /** @type {Machine} */ (machineNamed(view, draft.asset));
  const stopsNow = machine.state.running && draft.from === undefined;

  const effects = stopsNow
    ? stopEffects(view, machine)
    : ["rhems plans without it, and does not start it in that time."];
  return withTimes(view, draft, { question, facts: [presentFact(view.site, machine)], effects });
}

/** @type {Action} */
export const stopMachine = {
  title: "Stop a machine",
  choice: MACHINE_CHOICE,
  span: { label: "Keep it off for" },
  review: (view, draft) => reviewStop(view, draft, `Stop ${spoken(draft.asset)}?`),
  command: (draft) => ({ command: "override", asset: draft.asset, run: false, ...timeKeys(draft) }),
};

/** @type {Action} */
export const outOfService = {
  title: "Take a machine out of service",
  choice: MACHINE_CHOICE,
  canWait: true,
  span: { label: "For" },
  review: (view, draft) => reviewStop(view, draft, `Take ${spoken(draft.asset)} out of service?`),
  command: (draft) => ({ command: "out_of_service", asset: draft.asset, ...timeKeys(draft) }),
};

/** @type {Action} */
export const startMachine = {
  title: "Start a machine",
  choice: MACHINE_CHOICE,
  span: { label: "Keep it running for" },
  review: (view, draft) => {
    const machine = /** @type {Machine} */ (machineNamed(view, draft.asset));
    const range = machine.unit.setpoint;

    const effects = machine.state.running ? ["It keeps running."] : startEffects(machine);
    if (range)
      effects.push(
        `rhems chooses its output, from ${rangeText(range.min, range.max, unitsOf(view.site, range.carrier))}.`,
      );
    return withTimes(view, draft, {
      question: `Start ${spoken(draft.asset)}?`,
      facts: [presentFact(view.site, machine)],
      effects,
    });
  },
  command: (draft) => ({ command: "override", asset: draft.asset, run: true, ...timeKeys(draft) }),
};

/** @type {Action} */
export const shedLoad = {
  title: "Shed a load",
  choice: LOAD_CHOICE,
  span: { label: "For" },
  review: (view, draft) => {
    const units = unitsOf(view.site, view.site.loads[draft.asset].carrier);
    const kw = view.state.loads[draft.asset]?.power;
    const kwh = scaled(kw, (draft.spanMs ?? 0) / HOUR_MS);

    const effects = ["It is switched off at once."];
    if (isKnown(kwh)) effects.push(`About ${energyText(kwh, units)} of its demand is not served.`);
    return withTimes(view, draft, {
      question: `Shed ${spoken(draft.asset)}?`,
      facts: [["Demand now", powerText(kw, units)]],
      effects,
    });
  },
  command: (draft) => ({ command: "override", asset: draft.asset, shed: true, ...timeKeys(draft) }),
};

/** @type {Action} */
export const keepLoad = {
  title: "Keep a load on",
  choice: LOAD_CHOICE,
  span: { label: "For" },
  review: (view, draft) => {
    const effects = ["It is switched on, and rhems does not shed it in that time."];
    return withTimes(view, draft, { question: `Keep ${spoken(draft.asset)} on?`, effects });
  },
  command: (draft) => ({ command: "override", asset: draft.asset, shed: false, ...timeKeys(draft) }),
};
