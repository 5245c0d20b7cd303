// The operators' commands that are in force, or that wait for their time.
import { ask } from "../commands/confirmation.js";
import { make } from "../dom.js";
import { powerCarrier } from "../plant/flows.js";
import { isKnown, percentText, powerText, unitsOf } from "../text/numbers.js";
import { nearTimeText } from "../text/time.js";
import { spoken } from "../text/words.js";
import { note, panel } from "../widgets.js";
import { directedText } from "./equipment.js";

/** @param {Site} site @param {CommandInForce} command */
function effectText(site, { kind, asset, value }) {
  const units = unitsOf(site, kind === "import_cap" ? site.networks[asset]?.carrier : powerCarrier(site, asset));

  /** @type {ByName<string>} */
  const texts = {
    machine_off: "is kept off",
    machine_on: isKnown(value) ? `runs at ${powerText(value, units)}` : "is kept running",
    storage_power: `is set to ${directedText(value, units, "discharge", "charge")}`,
    level: `is to reach ${percentText(value)}`,
    import_cap: `is capped at ${powerText(value, units)}`,
    renewable_limit: `is limited to ${powerText(value, units)}`,
    load_shed: value ? "is shed" : "is kept on",
  };
  return texts[kind] ?? spoken(kind);
}

/** @param {View} view @param {CommandInForce} command */
function commandItem({ site, now, locked }, command) {
  const { id, kind, asset, from, until } = command;
  const start = Date.parse(from) > now ? `from ${nearTimeText(site, Date.parse(from), now)} ` : "";
  const end = `${kind === "level" ? "by" : "until"} ${nearTimeText(site, Date.parse(until), now)}`;
  const text = `${spoken(asset)} ${effectText(site, command)} ${start}${end}`;

  const review = { question: "Cancel this command?", effects: [`${text}.`, "rhems takes over again at once."] };
  const onclick = () =>
    ask(
      () => review,
      () => ({ command: "cancel", target: id }),
    );
  return make(
    "li",
    { "data-key": id },
    make("span", {}, text),
    make("button", { onclick, disabled: locked }, "Cancel"),
  );
}

/** @param {View} view */
export function inForcePanel(view) {
  const items = view.state.commands.map((command) => commandItem(view, command));
  const content = items.length > 0 ? make("ul", { class: "orders" }, ...items) : note("There are none.");
  return panel("in-force", "Commands in force", null, content);
}
