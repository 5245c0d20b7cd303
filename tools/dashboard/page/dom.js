// Building elements and their text. Every string becomes a text node, so a name cannot carry markup.

/** @param {string} tag @param {object} [properties] @param {...(Node | string)} children */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * Rebuilds an element only if what it shows has changed, so that a button is not replaced under a finger.
 * @param {string} id @param {unknown} shown @param {() => Node[]} build
 */
export function refill(id, shown, build) {
  const element = byId(id);
  const key = JSON.stringify(shown);
  if (element.dataset.shown === key) return;

  element.replaceChildren(...build());
  element.dataset.shown = key;
}

/** @param {Reading | undefined} value @param {string} unit */
export function amount(value, unit, digits = 0) {
  if (value === null || value === undefined) return "no data";

  // A small negative value rounds to -0, which must be shown as 0.
  const rounded = Number(value.toFixed(digits)) || 0;
  return `${rounded.toLocaleString("en", { minimumFractionDigits: digits })} ${unit}`;
}

/** @param {Site} site @param {string} time */
export function localTime(site, time) {
  return new Date(time).toLocaleString("en-GB", {
    timeZone: site.timezone,
    dateStyle: "medium",
    timeStyle: "short",
  });
}

/** ISO 8601 without a fraction of a second, as commands have it. @param {number} timeMs */
export function isoSeconds(timeMs) {
  return new Date(timeMs).toISOString().replace(/\.\d+/, "");
}
