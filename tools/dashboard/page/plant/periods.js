// The days, weeks and months of the `periods` topic in one form.
import { isKnown, sumOfKnown } from "../text/numbers.js";
import { DAY_MS, dayText, monthText, shortDayText } from "../text/time.js";

/**
 * @typedef {object} Total The two kinds of saving are never added to each other.
 * @property {string} title
 * @property {string} shortTitle
 * @property {number} cost
 * @property {Reading} bill
 * @property {number} co2Kg
 * @property {number} hours
 * @property {Reading} predicted
 * @property {Reading} achieved
 * @property {(kind: string) => string} coverage of a kind of saving, if some of its days have none
 * @property {(network: string) => Period["networks"][string]} network
 */

const DAYS_SHOWN = 31;

/** @param {Reading[]} values */
function sumIfAny(values) {
  return values.some(isKnown) ? sumOfKnown(values) : null;
}

/** @param {string} title @param {string} shortTitle @param {Period[]} parts @param {Period[]} days @returns {Total} */
function totalOf(title, shortTitle, parts, days) {
  /** @param {string} kind */
  const saving = (kind) => sumIfAny(parts.filter((part) => part.saving_kind === kind).map((part) => part.saving));

  /** @param {string} name */
  const network = (name) => {
    const amounts = parts.flatMap((part) => part.networks[name] ?? []);
    const peaks = amounts.map(({ peak }) => peak).filter(isKnown);
    return {
      import: sumIfAny(amounts.map((amount) => amount.import)),
      export: sumIfAny(amounts.map((amount) => amount.export)),
      peak: peaks.length > 0 ? Math.max(...peaks) : null,
    };
  };

  /** @param {string} kind */
  const coverage = (kind) => {
    const count = days.filter((day) => day.saving_kind === kind).length;
    return count > 0 && count < days.length ? `on ${count} of ${days.length} days` : "";
  };

  return {
    title,
    shortTitle,
    cost: sumOfKnown(parts.map(({ cost }) => cost)),
    bill: sumIfAny(parts.map(({ bill }) => bill)),
    co2Kg: sumOfKnown(parts.map(({ co2_kg }) => co2_kg)),
    hours: sumOfKnown(parts.map(({ hours }) => hours)),
    predicted: saving("predicted"),
    achieved: saving("achieved"),
    coverage,
    network,
  };
}

/** @param {string} date */
function mondayOf(date) {
  const daysSinceMonday = (new Date(date).getUTCDay() + 6) % 7;
  return Date.parse(date) - daysSinceMonday * DAY_MS;
}

/**
 * Oldest first.
 * @param {NonNullable<Topics["periods"]>} periods
 * @param {string} length "days", "weeks" or "months"
 */
export function totalsOf({ days, months }, length) {
  if (length === "months") {
    return months.map((month) => {
      const title = monthText(new Date(month.month));
      return totalOf(
        title,
        title,
        [month],
        days.filter(({ date }) => date.startsWith(month.month)),
      );
    });
  }

  if (length === "weeks") {
    const mondays = new Set(days.map(({ date }) => mondayOf(date)));
    return [...mondays].map((monday) => {
      const week = days.filter(({ date }) => mondayOf(date) === monday);
      const [first, last] = [monday, monday + 6 * DAY_MS].map((time) => shortDayText(new Date(time)));
      return totalOf(`${first} to ${last}`, first, week, week);
    });
  }

  return days
    .slice(-DAYS_SHOWN)
    .map((day) => totalOf(dayText(new Date(day.date)), shortDayText(new Date(day.date)), [day], [day]));
}
