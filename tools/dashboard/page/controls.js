// The form for commands. Each is confirmed before it is sent.
import { byId, make, refill } from "./dom.js";

/** @typedef {[key: string, label: string, choices?: string[]]} Field */

/** @param {Site} site @returns {ByName<{ title: string, fields: Field[] }>} */
function actionsOf(site) {
  const machines = Object.values(site.units).flatMap((unit) => unit.machines);
  const stores = Object.keys(site.storages);
  const settable = [...stores, ...machines, ...Object.keys(site.renewables)];
  /** @type {Field} */
  const minutes = ["minutes", "For minutes"];
  const replan = { title: "Plan again", fields: [] };
  if (!site.allow_commands) return { replan };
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
        ["asset", "Store", stores],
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
  const control = choices
    ? make("select", { name, required: true }, ...choices.map((value) => make("option", { value }, value)))
    : make("input", { name, type: "number", step: "any", required: true });
  return make("label", {}, label, control);
}

/** @param {FormData} data @param {string} time the controller's */
function commandOf(data, time) {
  /** @type {Parameters<Send>[0]} */
  const command = {};
  for (const [key, entry] of data) {
    const number = Number(entry);
    const later = () => new Date(Date.parse(time) + 60000 * number).toISOString().replace(/\.\d+/, "");
    if (key === "action") command.command = String(entry);
    else if (key === "asset" || key === "mode") command[key] = String(entry);
    else if (key === "minutes") command.for = `${Math.round(60 * number)}s`;
    else if (key === "delay") command.from = later();
    else if (key === "within") command.by = later();
    else if (key === "percent") command.soc = number / 100;
    else command[key] = number;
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
