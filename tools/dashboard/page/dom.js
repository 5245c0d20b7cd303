// Building elements. Every string becomes a text node, so a name cannot carry markup.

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
  if (element.dataset.shown !== key) element.replaceChildren(...build());
  element.dataset.shown = key;
}

/** @param {Reading | undefined} value @param {string} unit */
export function amount(value, unit, digits = 0) {
  if (value === null || value === undefined) return "no data";
  const rounded = Number(value.toFixed(digits)) + 0;
  return `${(rounded || 0).toLocaleString("en", { minimumFractionDigits: digits })} ${unit}`;
}

/** @param {Site} site @param {string} time */
export function localTime(site, time) {
  return new Date(time).toLocaleString("en-GB", {
    timeZone: site.timezone,
    dateStyle: "medium",
    timeStyle: "short",
  });
}
