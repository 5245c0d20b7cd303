// The form for commands. Each is confirmed before it is sent.
import { byId, isoSeconds, make, refill } from "./dom.js";

/** @typedef {[key: string, label: string, choices?: string[]]} Field */

/** @param {Site} site @returns {ByName<{ title: string, fields: Field[] }>} */
function actionsOf(site) {
  const replan = { title: "Plan again", fields: [] };
  if (!site.allow_commands) return { replan };

  const machines = Object.values(site.units).flatMap((unit) => unit.machines);
  const storages = Object.keys(site.storages);
  const settable = [...storages, ...machines, ...Object.keys(site.renewables)];
  /** @type {Field} */
  const minutes = ["minutes", "For minutes"];

  return {
    override: { title: "Override a setpoint", fields: [["asset", "Asset", settable], ["setpoint", "kW"], minutes] },
    out_of_service: { title: "Take out of service", fields: [["asset", "Machine", machines], minutes] },
    cap_import: {
      title: "Cap import",
      fields: [["asset", "Network", Object.keys(site.networks)], ["power", "kW"], ["delay", "In minutes"], minutes],
    },
    hold_level: {
      title: "Reach a level",
      fields: [
        ["asset", "Store", storages],
        ["percent", "%"],
        ["within", "In minutes"],
      ],
    },
    mode: { title: "Change mode", fields: [["mode", "Mode", ["auto", "rules", "manual", "shadow"]]] },
    replan,
  };
}

/** @param {Field} field */
function input([name, label, choices]) {
  if (!choices) {
    const numberInput = make("input", { name, type: "number", step: "any", required: true });
    return make("label", {}, label, numberInput);
  }

  const options = choices.map((value) => make("option", { value }, value));
  return make("label", {}, label, make("select", { name, required: true }, ...options));
}

/** @param {FormData} data @param {string} time the controller's */
function commandOf(data, time) {
  /** @param {number} minutes */
  const later = (minutes) => isoSeconds(Date.parse(time) + 60000 * minutes);

  /** @type {Parameters<Send>[0]} */
  const command = {};
  for (const [key, entry] of data) {
    const number = Number(entry);
    switch (key) {
      case "action":
        command.command = String(entry);
        break;
      case "asset":
      case "mode":
        command[key] = String(entry);
        break;
      case "minutes":
        command.for = `${Math.round(60 * number)}s`;
        break;
      case "delay":
        command.from = later(number);
        break;
      case "within":
        command.by = later(number);
        break;
      case "percent":
        command.soc = number / 100;
        break;
      default:
        command[key] = number;
    }
  }
  return command;
}

/** @param {Site} site @param {State} state @param {Send} send */
export function showControls(site, state, send) {
  const form = /** @type {HTMLFormElement} */ (byId("command"));
  const choice = /** @type {HTMLSelectElement} */ (byId("action"));

  const actions = actionsOf(site);
  refill("action", Object.keys(actions), () =>
    Object.entries(actions).map(([value, { title }]) => make("option", { value }, title)),
  );
  choice.onchange = () => showControls(site, state, send);

  const { title, fields } = actions[choice.value];
  refill("fields", fields, () => fields.map(input));

  form.onsubmit = (event) => {
    event.preventDefault();
    const data = new FormData(form);
    const details = fields.map(([key, label]) => `\n${label}: ${data.get(key)}`).join("");
    if (confirm(`${title}?${details}`)) send(commandOf(data, state.time));
  };
}
