// The form for commands. Each is confirmed before it is sent.
import { actionsOf } from "../commands/actions.js";
import { ask } from "../commands/confirmation.js";
import { make, refresh } from "../dom.js";
import { inForcePanel } from "../panels/in-force.js";
import { unitsOf } from "../text/numbers.js";
import { DAY_MS, HOUR_MS, MINUTE_MS, parseLocal } from "../text/time.js";
import { spoken } from "../text/words.js";
import { note, options, panel } from "../widgets.js";

/** @type {[string, string][]} */
const SPAN_UNITS = [
  [`${MINUTE_MS}`, "minutes"],
  [`${HOUR_MS}`, "hours"],
  [`${DAY_MS}`, "days"],
];

const chosen = { action: "", asset: "" };

/** @param {"action" | "asset"} name @param {string} label @param {[string, string][]} choices */
function chooser(name, label, choices) {
  /** @param {{ target: HTMLSelectElement }} event */
  const oninput = ({ target }) => {
    chosen[name] = target.value;
    refresh();
  };

  const key = JSON.stringify(choices);
  return make(
    "label",
    { "data-key": key },
    label,
    make("select", { name, oninput, onchange: oninput }, ...options(choices, chosen[name])),
  );
}

/**
 * A number that was typed for another unit is erased, because the field is then another.
 * @param {View} view
 * @param {NonNullable<Action["value"]>} value
 * @param {Units} units
 */
function valueField(view, { label, carrier, hint }, units) {
  const unit = carrier ? units.power : "%";
  const input = make("input", { name: "value", type: "number", step: "any", required: true, autocomplete: "off" });
  return make(
    "label",
    { "data-key": `${chosen.action} ${unit}` },
    `${label}, in ${unit}`,
    input,
    make("small", {}, hint(view, chosen.asset)),
  );
}

/** @param {NonNullable<Action["span"]>} span */
function spanField({ label, optional }) {
  const count = make("input", {
    name: "span",
    type: "number",
    step: "any",
    min: 0,
    required: !optional,
    autocomplete: "off",
  });
  const unit = make(
    "select",
    { name: "span-unit", "aria-label": "Unit of time" },
    ...options(SPAN_UNITS, SPAN_UNITS[0][0]),
  );
  const hint = optional && make("small", {}, "Leave it empty for no end.");
  return make(
    "label",
    { "data-key": `${chosen.action} span` },
    label,
    make("span", { class: "pair" }, count, unit),
    hint,
  );
}

/** @param {Site} site */
function startField(site) {
  const hint = make(
    "small",
    {},
    `In the site's time, ${site.timezone.replaceAll("_", " ")}. Leave it empty to start now.`,
  );
  return make(
    "label",
    { "data-key": `${chosen.action} start` },
    "Starting at",
    make("input", { name: "from", type: "datetime-local" }),
    hint,
  );
}

/** @param {Site} site @param {FormData} data @param {Units} units @returns {Draft} */
function draftOf(site, data, units) {
  const from = String(data.get("from") ?? "");
  const span = String(data.get("span") ?? "");

  return {
    asset: chosen.asset,
    value: Number(data.get("value")),
    units,
    from: from ? parseLocal(site, from) : undefined,
    spanMs: span ? Number(span) * Number(data.get("span-unit")) : undefined,
  };
}

/** @param {View} view */
function commandForm(view) {
  const { site } = view;
  const actions = actionsOf(site);
  if (!Object.hasOwn(actions, chosen.action)) chosen.action = Object.keys(actions)[0];

  const { choice, value, span, canWait, review, command } = actions[chosen.action];
  const names = choice?.names(site) ?? [];
  if (!names.includes(chosen.asset)) chosen.asset = names[0] ?? "";

  const units = unitsOf(site, value?.carrier?.(site, chosen.asset));

  /** @param {SubmitEvent & { target: HTMLFormElement }} event */
  const onsubmit = (event) => {
    event.preventDefault();
    const draft = draftOf(site, new FormData(event.target), units);
    ask(
      (present) => review(present, draft),
      (now) => command(draft, now),
    );
  };

  const fields = make(
    "fieldset",
    { id: "fields", disabled: view.locked },
    chooser(
      "action",
      "Action",
      Object.entries(actions).map(([id, { title }]) => [id, title]),
    ),
    choice &&
      chooser(
        "asset",
        choice.label,
        names.map((name) => [name, (choice.text ?? spoken)(name)]),
      ),
    value && valueField(view, value, units),
    canWait && startField(site),
    span && spanField(span),
    make("button", { class: "primary" }, "Review…"),
  );
  return make("form", { id: "command", onsubmit }, fields);
}

/** @param {View} view */
export function commandsPage(view) {
  const remark = view.site.allow_commands
    ? "Nothing is sent until you have reviewed it. A command is not a safety isolation."
    : "The site file does not allow commands that change the plant. Its key control.allow_commands turns them on.";

  const form = panel("new-command", "New command", null, note(remark), commandForm(view));
  return [make("div", { class: "columns even" }, form, inForcePanel(view))];
}
