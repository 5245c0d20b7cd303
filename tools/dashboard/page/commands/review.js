// The checks and sentences that all confirmations share.
import { NO_BREAK, amount, exactText, isKnown, powerDecimals, powerText } from "../text/numbers.js";
import { DAY_MS, HOUR_MS, MINUTE_MS, durationText, isoSeconds, timeText } from "../text/time.js";

// A value this many times smaller or larger than what is usual looks like a slip of units, which is often by 1,000.
const SLIP_RATIO = 50;

// The `site` topic rounds the ends of a range. A value this near to one is left for the controller to judge.
const RANGE_TOLERANCE_KW = 0.01;
const MAX_SPAN_MS = 365 * DAY_MS;

/** @param {Draft} draft */
export function draftKw({ value, units }) {
  return value * units.kw;
}

/** The power as it was typed. @param {Draft} draft */
export function typedText({ value, units }) {
  return `${exactText(value)}${NO_BREAK}${units.power}`;
}

/**
 * The kW that will be sent, if another unit was typed.
 * @param {Draft} draft
 * @returns {[string, string][]}
 */
export function conversionFacts(draft) {
  if (draft.units.kw === 1) return [];
  return [["Value", `${typedText(draft)}, which is ${amount(draftKw(draft), "kW")}`]];
}

/**
 * The ends are rounded inwards, so that both can be typed.
 * @param {number} minKw
 * @param {number} maxKw
 * @param {Units} units
 */
export function rangeText(minKw, maxKw, units) {
  const stepKw = units.kw / 10 ** powerDecimals(units);
  const lowKw = stepKw * Math.ceil((minKw - RANGE_TOLERANCE_KW) / stepKw);
  const highKw = stepKw * Math.floor((maxKw + RANGE_TOLERANCE_KW) / stepKw);

  if (maxKw === Infinity) return `${powerText(lowKw, units)} or more`;
  if (lowKw > highKw) return `${exactText(minKw / units.kw)} to ${exactText(maxKw / units.kw)} ${units.power}`;
  return `${powerText(lowKw, units)} to ${powerText(highKw, units)}`;
}

/** @param {Draft} draft @param {number} minKw @param {number} maxKw */
export function rangeProblems(draft, minKw, maxKw) {
  const kw = draftKw(draft);
  const nearestKw = Math.min(maxKw, Math.max(minKw, kw));
  if (Math.abs(kw - nearestKw) <= RANGE_TOLERANCE_KW) return [];

  return [`${typedText(draft)} is outside the allowed range of ${rangeText(minKw, maxKw, draft.units)}.`];
}

/** @param {Draft} draft @param {Reading} usualKw @param {string} usual such as "this site imports up to" */
export function slipWarnings(draft, usualKw, usual) {
  const kw = Math.abs(draftKw(draft));
  if (!isKnown(usualKw) || usualKw <= 0 || kw === 0) return [];

  const isTiny = kw * SLIP_RATIO < usualKw;
  if (!isTiny && kw < SLIP_RATIO * usualKw) return [];

  const { value, units } = draft;
  const contrast = `You typed ${typedText(draft)}, but ${usual} ${powerText(usualKw, units)}.`;
  const facts = `This looks like a slip of units. ${contrast}`;

  if (isTiny && units.power === "kW")
    return [`${facts} If you meant ${exactText(value)} MW, go back and type ${Number((value * 1000).toFixed(3))}.`];
  return [`${facts} The number is taken in ${units.power}.`];
}

/** @param {View} view @param {Draft} draft */
export function spanOf({ now }, { from = now, spanMs = Infinity }) {
  return { from, to: from + spanMs };
}

/** @param {View} view @param {Draft} draft */
function timeProblems({ now }, { from, spanMs }) {
  if (Number.isNaN(from)) return ["The site's clocks never show that starting time."];
  if (from !== undefined && from < now - MINUTE_MS)
    return ["The starting time has passed. Leave it empty to start now."];
  if (spanMs !== undefined && spanMs < 1000) return ["It must last for at least a second."];
  if (spanMs !== undefined && (from ?? now) + spanMs - now > MAX_SPAN_MS) return ["It must end within a year."];
  return [];
}

/**
 * Adds when the command begins and ends.
 * @param {View} view
 * @param {Draft} draft
 * @param {Review} review
 * @returns {Review}
 */
export function withTimes(view, draft, review) {
  const { site } = view;
  const problems = timeProblems(view, draft);
  if (problems.length > 0) return { question: review.question, problems };

  const { from, to } = spanOf(view, draft);
  const start = draft.from === undefined ? "now" : timeText(site, from);
  const end =
    draft.spanMs === undefined
      ? "another command changes it"
      : `${timeText(site, to)}, site time (${durationText(draft.spanMs)})`;
  return { ...review, facts: [...(review.facts ?? []), ["From", start], ["Until", end]] };
}

/** In the largest unit that is exact, because the event log shows it. @param {number} spanMs */
function durationValue(spanMs) {
  if (spanMs % HOUR_MS === 0) return `${spanMs / HOUR_MS}h`;
  if (spanMs % MINUTE_MS === 0) return `${spanMs / MINUTE_MS}min`;
  return `${Math.round(spanMs / 1000)}s`;
}

/**
 * The keys `from` and `for` of a command.
 * @param {Draft} draft
 * @returns {Command}
 */
export function timeKeys({ from, spanMs }) {
  /** @type {Command} */
  const keys = {};
  if (from !== undefined) keys.from = isoSeconds(from);
  if (spanMs !== undefined) keys.for = durationValue(spanMs);
  return keys;
}
