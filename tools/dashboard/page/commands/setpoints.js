// Setting the power of a machine, a storage or a renewable by hand, and a storage's level.
import { powerCarrier } from "../plant/flows.js";
import { machineNamed, mainOutputKw } from "../plant/machines.js";
import { energyText, exactText, isKnown, percentText, powerText, unitsOf } from "../text/numbers.js";
import { HOUR_MS, durationText, isoSeconds, timeText } from "../text/time.js";
import { spoken } from "../text/words.js";
import {
  conversionFacts,
  draftKw,
  rangeProblems,
  rangeText,
  slipWarnings,
  timeKeys,
  typedText,
  withTimes,
} from "./review.js";
import { startEffects } from "./switching.js";

/** @param {Site} site */
function settableNames(site) {
  const storages = Object.keys(site.storages).filter((name) => !site.storages[name].passive);
  const units = Object.values(site.units).filter((unit) => !unit.passive && unit.takes_setpoint !== false);
  const renewables = Object.keys(site.renewables).filter((name) => site.renewables[name].can_limit !== false);
  return [...storages, ...units.flatMap(({ machines }) => machines), ...renewables];
}

/**
 * An older controller gives no range for a machine, but still checks it.
 * @param {View} view
 * @param {string} name
 */
function targetOf(view, name) {
  const { site, state } = view;

  const machine = machineNamed(view, name);
  if (machine) {
    const { min = 0, max = Infinity } = machine.unit.setpoint ?? {};
    return { machine, min, max, presentKw: mainOutputKw(machine) };
  }

  const storage = site.storages[name];
  if (storage)
    return { storage, min: -storage.max_charge, max: storage.max_discharge, presentKw: state.storages[name]?.power };
  return { min: 0, max: site.renewables[name]?.max_power ?? Infinity, presentKw: state.renewables[name]?.power };
}

/** @param {View} view @param {Draft} draft @param {StorageRating} rating */
function storageEffects({ state }, draft, { capacity, min_soc, max_soc }) {
  const soc = state.storages[draft.asset]?.soc;
  const kw = draftKw(draft);
  if (!isKnown(soc) || kw === 0) return [];

  const roomKwh = capacity * Math.max(0, kw > 0 ? soc - min_soc : max_soc - soc);
  const lastsMs = (HOUR_MS * roomKwh) / Math.abs(kw);
  const spanMs = draft.spanMs ?? 0;
  const [verb, end] = kw > 0 ? ["discharges", "empty"] : ["charges", "full"];
  if (lastsMs < spanMs)
    return [`It ${verb} from ${percentText(soc)}, and is ${end} after about ${durationText(lastsMs)}.`];

  const finalSoc = soc - (kw * spanMs) / HOUR_MS / capacity;
  return [`It ${verb} from ${percentText(soc)} to about ${percentText(finalSoc)}.`];
}

/** @param {View} view @param {Draft} draft @returns {Review} */
function reviewSetpoint(view, draft) {
  const { asset, units } = draft;
  const { machine, storage, min, max, presentKw } = targetOf(view, asset);
  const carrier = spoken(powerCarrier(view.site, asset) ?? "");
  const isRenewable = !machine && !storage;

  const effects = [];
  const changeKw = isKnown(presentKw) ? draftKw(draft) - presentKw : 0;
  if (changeKw < 0) effects.push(`Other sources must supply ${powerText(-changeKw, units)} more of ${carrier}.`);
  if (changeKw > 0 && !isRenewable)
    effects.push(`Other sources must supply ${powerText(changeKw, units)} less of ${carrier}.`);
  if (storage)
    effects.push(
      ...storageEffects(view, draft, storage),
      "rhems departs from this setpoint if a network's limit needs it.",
    );
  if (machine && !machine.state.running) effects.push(...startEffects(machine));

  const slips =
    max < Infinity ? slipWarnings(draft, max, "its rating is") : slipWarnings(draft, presentKw, "it now gives");

  return withTimes(view, draft, {
    question: `${isRenewable ? "Limit" : "Set"} ${spoken(asset)} to ${typedText(draft)}?`,
    facts: [
      ...conversionFacts(draft),
      ["Now", powerText(presentKw, units)],
      ["Allowed range", rangeText(min, max, units)],
    ],
    effects,
    warnings: slips,
    problems: rangeProblems(draft, min, max),
  });
}

/** @type {Action} */
export const setPower = {
  title: "Set a power",
  choice: { label: "Asset", names: settableNames },
  value: {
    label: "Setpoint",
    carrier: powerCarrier,
    hint: (view, asset) => {
      const { storage, min, max, presentKw } = targetOf(view, asset);
      const units = unitsOf(view.site, powerCarrier(view.site, asset));
      const signs = storage ? " Positive discharges, and negative charges." : "";
      return `Now ${powerText(presentKw, units)}. Allowed: ${rangeText(min, max, units)}.${signs}`;
    },
  },
  span: { label: "For" },
  review: reviewSetpoint,
  command: (draft) => ({ command: "override", asset: draft.asset, setpoint: draftKw(draft), ...timeKeys(draft) }),
};

/** @param {StorageRating} rating */
function levelRangeText({ min_soc, max_soc }) {
  return `${percentText(min_soc)} to ${percentText(max_soc)}`;
}

/** @param {View} view @param {Draft} draft @returns {Review} */
function reviewLevel(view, draft) {
  const { site, state, now } = view;
  const { asset, value, spanMs = 0 } = draft;
  const rating = site.storages[asset];
  const units = unitsOf(site, rating.carrier);
  const soc = state.storages[asset]?.soc;
  const typed = `${exactText(value)} %`;

  const effects = [];
  const neededKwh = isKnown(soc) ? (value / 100 - soc) * rating.capacity : 0;
  const neededKw = (neededKwh * HOUR_MS) / spanMs;
  if (neededKwh > 0)
    effects.push(`It must take ${energyText(neededKwh, units)}, which is ${powerText(neededKw, units)} on average.`);
  if (neededKw > rating.max_charge)
    effects.push(`It charges at ${powerText(rating.max_charge, units)} at most, so it will fall short.`);

  const isInRange = value / 100 >= rating.min_soc && value / 100 <= rating.max_soc;
  const looksLikeFraction = value > 0 && value <= 1;

  const review = withTimes(view, draft, {
    question: `Bring ${spoken(asset)} to ${typed}?`,
    effects,
    warnings: looksLikeFraction
      ? [`This looks like a slip of units. You typed ${typed}. For ${exactText(100 * value)} %, type that.`]
      : [],
    problems: isInRange ? [] : [`${typed} is outside the allowed range of ${levelRangeText(rating)}.`],
  });
  if (!review.facts) return review;

  return {
    ...review,
    facts: [
      ["Now", percentText(soc)],
      ["Allowed range", levelRangeText(rating)],
      ["By", `${timeText(site, now + spanMs)}, site time`],
    ],
  };
}

/** @type {Action} */
export const holdLevel = {
  title: "Bring a storage to a level",
  choice: { label: "Storage", names: (site) => Object.keys(site.storages) },
  value: {
    label: "State of charge",
    hint: ({ site, state }, asset) =>
      `Now ${percentText(state.storages[asset]?.soc)}. Allowed: ${levelRangeText(site.storages[asset])}.`,
  },
  span: { label: "Within" },
  review: reviewLevel,
  command: ({ asset, value, spanMs = 0 }, now) => ({
    command: "hold_level",
    asset,
    soc: value / 100,
    by: isoSeconds(now + spanMs),
  }),
};
