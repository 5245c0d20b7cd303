// Numbers for people. The topics are in kW and kWh, and each carrier is shown in the units that `site` gives for it.

/** @type {Units} */
const SITE_UNITS = { power: "kW", kw: 1, energy: "kWh", kwh: 1 };
const NO_DATA = "no data";

/** A space that keeps a number and its unit on one line. */
export const NO_BREAK = "\u00a0";

/** @type {Intl.NumberFormat[]} by the number of decimals, because they are slow to make */
const formats = [];

/** @param {Reading} value @returns {value is number} */
export function isKnown(value) {
  return Number.isFinite(value);
}

/**
 * The sum is unknown if any value is.
 * @param {Reading[]} values
 * @returns {Reading}
 */
export function sum(values) {
  return values.every(isKnown) ? sumOfKnown(values) : null;
}

/** @param {Reading[]} values */
export function sumOfKnown(values) {
  return values.filter(isKnown).reduce((total, value) => total + value, 0);
}

/** @param {Reading} value @param {number} factor @returns {Reading} */
export function scaled(value, factor) {
  return isKnown(value) ? value * factor : null;
}

/** @param {number} value */
export function numberText(value, decimals = 0) {
  formats[decimals] ??= new Intl.NumberFormat("en", { minimumFractionDigits: decimals });

  // A small negative value rounds to -0, which must be shown as 0.
  const rounded = Number(value.toFixed(decimals)) || 0;
  return formats[decimals].format(rounded).replace("-", "−");
}

/** With the decimals that it needs, as for a number that was typed. @param {number} value */
export function exactText(value) {
  return (value || 0).toLocaleString("en", { maximumSignificantDigits: 7 }).replace("-", "−");
}

/** @param {Reading} value @param {string} unit */
export function amount(value, unit, decimals = 0) {
  return isKnown(value) ? `${numberText(value, decimals)}${NO_BREAK}${unit}` : NO_DATA;
}

/**
 * An older controller sends no units.
 * @param {Site} site
 * @param {string | undefined} carrier
 */
export function unitsOf(site, carrier) {
  return site.display_units?.[carrier ?? ""] ?? SITE_UNITS;
}

/** How many more decimals a unit of this size needs to be about as fine as a kW. @param {number} size */
function extraDecimals(size) {
  return Math.floor(Math.log10(size) + 1e-9);
}

/** @param {Units} units */
export function powerDecimals(units) {
  return Math.max(0, extraDecimals(units.kw));
}

/** @param {Reading} kw @param {Units} units */
export function powerText(kw, units) {
  return amount(scaled(kw, 1 / units.kw), units.power, powerDecimals(units));
}

/** @param {Reading} kwh @param {Units} units */
export function energyText(kwh, units) {
  return amount(scaled(kwh, 1 / units.kwh), units.energy, Math.max(0, extraDecimals(units.kwh) - 1));
}

/** @param {Reading} perKwh @param {Units} units @param {string} currency */
export function priceText(perKwh, units, currency) {
  const decimals = Math.max(2, 3 - extraDecimals(units.kwh));
  return amount(scaled(perKwh, units.kwh), `${currency}/${units.energy}`, decimals);
}

/** @param {Reading} fraction */
export function percentText(fraction) {
  return amount(scaled(fraction, 100), "%");
}
