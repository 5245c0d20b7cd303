// The next starts and stops, with their reasons.
import { make } from "../dom.js";
import { machinesOf } from "../plant/machines.js";
import { planInForce } from "../plant/slots.js";
import { readable } from "../text/sentences.js";
import { durationText, MINUTE_MS, nearTimeText } from "../text/time.js";
import { spoken } from "../text/words.js";
import { note, panel } from "../widgets.js";

/**
 * An older controller sends no schedule. Its plan has the times, but no reasons.
 * @param {View} view
 * @param {Plan} plan
 * @returns {Change[]}
 */
function changesInPlan(view, plan) {
  const changes = machinesOf(view).flatMap(({ name, unitName, index }) => {
    const on = plan.units[unitName]?.[index]?.on ?? [];

    return plan.steps.flatMap(({ start }, step) => {
      if (step === 0 || on[step] === on[step - 1]) return [];
      return /** @type {Change} */ ({ time: start, machine: name, action: on[step] ? "start" : "stop", reason: "" });
    });
  });
  return changes.sort((a, b) => Date.parse(a.time) - Date.parse(b.time));
}

/** @param {View} view @param {Change} change */
function changeItem({ site, state, now }, { time, machine, action, reason }) {
  const waitMs = Date.parse(time) - now;
  const verb = state.mode === "shadow" ? `would ${action}` : `${action}s`;

  return make(
    "li",
    {},
    make(
      "span",
      {},
      nearTimeText(site, Date.parse(time), now),
      make("small", {}, waitMs < MINUTE_MS ? "now" : `in ${durationText(waitMs)}`),
    ),
    make("i", { class: `lamp ${action === "start" ? "on" : "off"}` }),
    make("span", {}, make("strong", {}, spoken(machine)), ` ${verb}`, make("small", {}, readable(site, reason))),
  );
}

/** @param {View} view @param {number} [maxCount] */
export function changesPanel(view, maxCount = Infinity) {
  const title = "Next starts and stops";
  const plan = planInForce(view);
  if (!plan) return panel("changes", title, null, note("No plan is in force, so none are known."));

  const changes = view.topics.schedule?.changes ?? changesInPlan(view, plan);
  const coming = changes.filter(({ time }) => Date.parse(time) > view.now - MINUTE_MS);
  if (coming.length === 0) return panel("changes", title, null, note("The plan starts and stops no machine."));

  const more = coming.length > maxCount && make("a", { href: "#machines" }, `All ${coming.length}`);
  const items = coming.slice(0, maxCount).map((change) => changeItem(view, change));
  return panel("changes", title, more, make("ol", { class: "changes" }, ...items));
}
