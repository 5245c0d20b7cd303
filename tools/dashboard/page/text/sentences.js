// The controller's sentences, with local times and with names as the rest of the page shows them.
import { timeText } from "./time.js";
import { spoken } from "./words.js";

const UTC_TIME = /\d{4}-\d\d-\d\dT[\d:.]+Z/g;
const WORD_WITH_UNDERSCORE = /[\p{L}\d]+(_[\p{L}\d]+)+/gu;

/**
 * Other words with an underscore are keys of the site file, which the reader may have to find there.
 * @param {Site} site
 * @param {string} text
 */
export function readable(site, text) {
  const assets = [site.networks, site.loads, site.renewables, site.storages, site.units].flatMap(Object.keys);
  const names = [...site.carriers, ...assets];

  /** @param {string} time */
  const localTime = (time) => (Date.parse(time) ? timeText(site, Date.parse(time)) : time);
  /** @param {string} word */
  const spokenName = (word) => (names.includes(word) ? spoken(word) : word);

  return text.replace(UTC_TIME, localTime).replace(WORD_WITH_UNDERSCORE, spokenName);
}
