// Times in the site's zone, whatever the browser's is. A time is in milliseconds since 1970.
import { exactText } from "./numbers.js";

export const MINUTE_MS = 60000;
export const QUARTER_MS = 15 * MINUTE_MS;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;

const WEEKDAYS = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

/** @type {Map<string, Intl.DateTimeFormat>} by zone, because they are slow to make */
const formats = new Map();

/**
 * How far the site's clocks are ahead of UTC.
 * @param {Site} site
 * @param {number} time
 */
function offsetMs({ timezone }, time) {
  const format =
    formats.get(timezone) ?? new Intl.DateTimeFormat("en", { timeZone: timezone, timeZoneName: "longOffset" });
  formats.set(timezone, format);

  const [, sign, hours, minutes] = /GMT([+−-])(\d+):(\d+)/.exec(format.format(time)) ?? ["", "+", "0", "0"];
  const size = Number(hours) * HOUR_MS + Number(minutes) * MINUTE_MS;
  return sign === "+" ? size : -size;
}

/**
 * A date whose UTC fields are what the site's clocks show.
 * @param {Site} site
 * @param {number} time
 */
export function wallClock(site, time) {
  return new Date(time + offsetMs(site, time));
}

/**
 * The time at which the site's clocks first show this. It is NaN if they skip it.
 * @param {Site} site @param {string} text such as 2026-03-09T17:00
 */
export function parseLocal(site, text) {
  const shown = Date.parse(`${text}Z`);
  if (Number.isNaN(shown)) return NaN;

  const candidates = [shown - DAY_MS, shown + DAY_MS].map((near) => shown - offsetMs(site, near));
  return candidates.find((time) => wallClock(site, time).getTime() === shown) ?? NaN;
}

/** "Mon 9 Mar". @param {Date} date by its UTC fields */
export function dayText(date) {
  return `${WEEKDAYS[date.getUTCDay()]} ${shortDayText(date)}`;
}

/** "9 Mar". @param {Date} date by its UTC fields */
export function shortDayText(date) {
  return `${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
}

/** "Mar 2026". @param {Date} date by its UTC fields */
export function monthText(date) {
  return `${MONTHS[date.getUTCMonth()]} ${date.getUTCFullYear()}`;
}

/**
 * "17:00".
 * @param {Site} site
 * @param {number} time
 */
export function clockText(site, time, withSeconds = false) {
  const clock = wallClock(site, time).toISOString().split("T")[1];
  return clock.slice(0, withSeconds ? 8 : 5);
}

/**
 * "Mon 9 Mar, 17:00".
 * @param {Site} site
 * @param {number} time
 */
export function timeText(site, time, withSeconds = false) {
  return `${dayText(wallClock(site, time))}, ${clockText(site, time, withSeconds)}`;
}

/**
 * The day is left out if it is today.
 * @param {Site} site
 * @param {number} time
 * @param {number} now
 */
export function nearTimeText(site, time, now) {
  const isToday = wallClock(site, time).toISOString().slice(0, 10) === wallClock(site, now).toISOString().slice(0, 10);
  return isToday ? clockText(site, time) : timeText(site, time);
}

/** "2 h 30 min". @param {number} spanMs */
export function durationText(spanMs) {
  if (spanMs < MINUTE_MS) return `${Math.round(spanMs / 1000)} s`;

  const minutes = Math.round(spanMs / MINUTE_MS);
  const hours = Math.floor(minutes / 60);
  const days = hours >= 48 ? Math.floor(hours / 24) : 0;

  /** @type {[number, string][]} */
  const parts = [
    [days, "days"],
    [hours - 24 * days, "h"],
    [minutes % 60, "min"],
  ];
  return parts.flatMap(([count, unit]) => (count ? `${exactText(count)} ${unit}` : [])).join(" ");
}

/** ISO 8601 without a fraction of a second, as commands have it. @param {number} time */
export function isoSeconds(time) {
  return new Date(time).toISOString().replace(/\.\d+/, "");
}
