// A cap on a network's import, and what the plant would have to do to keep to it.
import { flowsOf, importKw } from "../plant/flows.js";
import { ownImportLimitKw } from "../plant/limits.js";
import { machinesOf, totalHeadroomKw } from "../plant/machines.js";
import { slotsOf, valueIn } from "../plant/slots.js";
import { isKnown, powerText, sumOfKnown, unitsOf } from "../text/numbers.js";
import { HOUR_MS, durationText } from "../text/time.js";
import { listed, spoken } from "../text/words.js";
import {
  conversionFacts,
  draftKw,
  rangeProblems,
  rangeText,
  slipWarnings,
  spanOf,
  timeKeys,
  typedText,
  withTimes,
} from "./review.js";

/** @param {View} view @param {Draft} draft */
function importsOf(view, draft) {
  const flow = flowsOf(view).find(({ section, name }) => section === "networks" && name === draft.asset);
  const { from, to } = spanOf(view, draft);
  const slots = slotsOf(view);

  /** @param {Slot[]} chosen */
  const highestIn = (chosen) => {
    const values = chosen.map((slot) => flow && valueIn(flow, slot)).filter(isKnown);
    return values.length > 0 ? Math.max(...values) : null;
  };

  const plannedKw = highestIn(slots.filter((slot) => slot.plan && slot.to > from && slot.from < to));
  return { presentKw: flow?.now, plannedKw, highestKw: highestIn(slots) };
}

/**
 * What the storages could add to their present power for the whole span.
 * @param {View} view
 * @param {string} carrier
 * @param {number} spanMs
 */
function storageReliefKw({ site, state }, carrier, spanMs) {
  const ratings = Object.entries(site.storages).filter(([, rating]) => rating.carrier === carrier);

  const reliefs = ratings.map(([name, rating]) => {
    const { soc, power, max_discharge = rating.max_discharge } = state.storages[name] ?? {};
    if (!isKnown(soc)) return null;

    const storedKwh = Math.max(0, soc - rating.min_soc) * rating.capacity;
    return Math.min(max_discharge, (storedKwh * HOUR_MS) / spanMs) - (power ?? 0);
  });
  return sumOfKnown(reliefs);
}

/**
 * The machines that make the carrier, and that nothing keeps off.
 * @param {View} view
 * @param {string} carrier
 */
function availableMakers(view, carrier) {
  const keptOff = view.state.commands.filter(({ kind }) => kind === "machine_off").map(({ asset }) => asset);
  return machinesOf(view).filter(
    ({ name, unit, state }) => unit.carrier === carrier && state.running !== null && !keptOff.includes(name),
  );
}

/**
 * A rough account of how a cut could be met, from the present readings.
 * @param {View} view
 * @param {Draft} draft
 * @param {number} cutKw
 */
function reliefOf(view, { asset, units, spanMs = HOUR_MS }, cutKw) {
  const { site, state } = view;
  const { carrier } = site.networks[asset];

  const machinesKw = totalHeadroomKw(availableMakers(view, carrier));
  if (!isKnown(machinesKw)) return { effects: [], warnings: [] };

  const storagesKw = storageReliefKw(view, carrier, spanMs);
  const effects = [];
  if (machinesKw > 0)
    effects.push(`Machines can make ${powerText(machinesKw, units)} more, if all of them run at full load.`);
  if (storagesKw > 0)
    effects.push(`Storages can give about ${powerText(storagesKw, units)} more for ${durationText(spanMs)}.`);
  if (storagesKw < 0) effects.push(`Storages cannot keep up their present power for ${durationText(spanMs)}.`);

  const missingKw = cutKw - machinesKw - storagesKw;
  if (missingKw <= 0)
    return { effects: [...effects, "That covers the cut, so no load should have to be shed."], warnings: [] };

  const sheddable = Object.keys(site.loads).filter(
    (name) => site.loads[name].carrier === carrier && site.loads[name].can_shed,
  );
  const loads = sheddable.map((name) => `${spoken(name)} (${powerText(state.loads[name]?.power, units)})`);
  const shedding =
    loads.length > 0 ? `rhems may shed ${listed(loads)}.` : "No load can be shed, so the cap may be exceeded.";
  const shortage = `About ${powerText(missingKw, units)} cannot be replaced.`;
  const turningDown = `Machines that use ${spoken(carrier)} may be turned down.`;
  return { effects, warnings: [`${shortage} ${turningDown} ${shedding}`] };
}

/** @param {View} view @param {Draft} draft @returns {Review} */
function review(view, draft) {
  const { asset, units } = draft;
  const { presentKw, plannedKw, highestKw } = importsOf(view, draft);
  const limitKw = ownImportLimitKw(view, asset);
  const capKw = draftKw(draft);

  /** @type {[string, string][]} */
  const facts = [...conversionFacts(draft), ["Import now", powerText(presentKw, units)]];
  if (isKnown(plannedKw)) facts.push(["Highest planned in that time", powerText(plannedKw, units)]);
  facts.push(["Allowed range", rangeText(0, Infinity, units)]);
  if (isKnown(limitKw)) facts.push(["The site's own limit", powerText(limitKw, units)]);

  // A later cap meets the import that is planned for then, and today's headroom says little about it.
  const startsNow = draft.from === undefined;
  const cutKw = (startsNow ? (presentKw ?? 0) : 0) - capKw;
  const plannedCutKw = (plannedKw ?? 0) - capKw;
  const relief = cutKw > 0 ? reliefOf(view, draft, cutKw) : { effects: [], warnings: [] };

  const effects = [];
  if (cutKw > 0) effects.push(`Import must fall by ${powerText(cutKw, units)} at once.`, ...relief.effects);
  if (plannedCutKw > Math.max(0, cutKw))
    effects.push(`The planned import must fall by up to ${powerText(plannedCutKw, units)}.`);
  if (isKnown(limitKw) && capKw >= limitKw)
    effects.push("The cap is not below the site's own limit, so it changes nothing.");
  if (effects.length === 0 && isKnown(startsNow ? presentKw : plannedKw))
    effects.push("The import is below this cap, so nothing has to be cut.");
  if (effects.length === 0) effects.push("The import at that time is not known, so the cut cannot be estimated.");

  // A site may import next to nothing for a day, and its limit is then the better guide.
  const isBelowImport = capKw < (highestKw ?? 0);
  const slips =
    isKnown(limitKw) && !isBelowImport
      ? slipWarnings(draft, limitKw, "the site's own limit is")
      : slipWarnings(draft, highestKw, "this site imports up to");
  const question = `Cap the import from ${spoken(asset)} at ${typedText(draft)}?`;
  return withTimes(view, draft, {
    question,
    facts,
    effects,
    warnings: [...slips, ...relief.warnings],
    problems: rangeProblems(draft, 0, Infinity),
  });
}

/** @type {Action} */
export const capImport = {
  title: "Cap the import",
  choice: { label: "Network", names: (site) => Object.keys(site.networks) },
  value: {
    label: "Highest import",
    carrier: (site, asset) => site.networks[asset]?.carrier,
    hint: ({ site, state }, asset) =>
      `Now ${powerText(importKw(state, asset), unitsOf(site, site.networks[asset]?.carrier))}.`,
  },
  canWait: true,
  span: { label: "For" },
  review,
  command: (draft) => ({ command: "cap_import", asset: draft.asset, power: draftKw(draft), ...timeKeys(draft) }),
};
