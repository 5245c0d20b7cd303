// The machines of all units in one list, and the outputs that each has.
import { isKnown, sum, unitsOf } from "../text/numbers.js";
import { spoken } from "../text/words.js";

/**
 * @typedef {object} Output The main or second output of a machine, or of one of its parts.
 * @property {string} label empty for the only output of a plain machine
 * @property {Units} units
 * @property {Reading} measured
 * @property {Reading} setpoint
 * @property {Reading} max
 */

/** @type {MachineState} After a change of site, a state can still lack a machine. */
const UNHEARD = { running: null, run: null, flow: {}, reason: "" };

/** @param {View} view @returns {Machine[]} */
export function machinesOf({ site, state }) {
  return Object.entries(site.units).flatMap(([unitName, unit]) =>
    unit.machines.map((name, index) => ({
      name,
      unitName,
      unit,
      index,
      state: state.units[unitName]?.[index] ?? UNHEARD,
    })),
  );
}

/** @param {View} view @param {string} name */
export function machineNamed(view, name) {
  return machinesOf(view).find((machine) => machine.name === name);
}

/** @param {Machine} machine */
export function mainOutputKw({ state, unit }) {
  return state.output ?? state.flow[unit.carrier];
}

/** What the machine could add to its main output. @param {Machine} machine */
export function headroomKw(machine) {
  const maxKw = machine.state.derated_to ?? machine.unit.setpoint?.max;
  const presentKw = machine.state.running ? mainOutputKw(machine) : 0;
  return isKnown(maxKw) && isKnown(presentKw) ? Math.max(0, maxKw - presentKw) : null;
}

/** @param {Machine[]} machines */
export function totalHeadroomKw(machines) {
  return sum(machines.map(headroomKw));
}

/**
 * `site` names the carrier of the first mode. Another mode may make another, such as cooling in place of heat.
 * @param {MachineState} machine
 * @param {PartState} part
 * @param {string} carrier
 */
function carrierOfMode({ flow }, part, carrier) {
  const made = Object.keys(flow).filter((name) => (flow[name] ?? 0) > 0);
  return part.mode && made.length === 1 ? made[0] : carrier;
}

/** @param {Site} site @param {Machine} machine @param {string} partName @param {PartState} part @returns {Output[]} */
function partOutputs(site, { unit, state }, partName, part) {
  const { setpoint: main, second_setpoint: second } = unit.parts?.[partName] ?? unit;
  const hasSecond = "second_output" in part;

  const carrier = carrierOfMode(state, part, main?.carrier ?? unit.carrier);
  const mainName = part.mode ?? (hasSecond ? carrier : "");

  /** @param {string} name */
  const label = (name) => [partName, name].filter(Boolean).map(spoken).join(", ");

  const outputs = [
    {
      label: label(mainName),
      units: unitsOf(site, carrier),
      measured: part.output,
      setpoint: part.setpoint,
      max: main?.max,
    },
  ];
  if (hasSecond) {
    const units = unitsOf(site, second?.carrier);
    const name = second?.carrier ?? "second output";
    outputs.push({
      label: label(name),
      units,
      measured: part.second_output,
      setpoint: part.second_setpoint,
      max: second?.max,
    });
  }
  return outputs;
}

/** @param {Site} site @param {Machine} machine */
export function outputsOf(site, machine) {
  const parts = Object.entries(machine.state.parts ?? { "": machine.state });
  return parts.flatMap(([name, part]) => partOutputs(site, machine, name, part));
}
