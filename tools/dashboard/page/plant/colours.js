// A carrier and an asset each keep one colour on every page. Red and amber are not among them: they are for alarms.

const COLOUR_COUNT = 10; // --colour-0 and so on, in theme.css

/** Common carriers get the colour that people expect, by its number. */
const CARRIER_PATTERNS = [/elec|power/i, /cool|chill|cold/i, /heat|hot|steam/i, /gas|fuel|oil|diesel/i];

/** In this order, neighbours in a stack differ most. */
const STACK_ORDER = [0, 4, 2, 3, 1, 5, 6, 8, 9, 7];

/** @param {number} index */
function colour(index) {
  return `var(--colour-${index % COLOUR_COUNT})`;
}

/** @param {Site} site @param {string} carrier */
export function carrierColour(site, carrier) {
  const expected = CARRIER_PATTERNS.map((pattern) => site.carriers.find((name) => pattern.test(name)));
  const others = site.carriers.filter((name) => !expected.includes(name));
  return colour([...expected, ...others].indexOf(carrier));
}

/** @param {number} position among the assets of its carrier */
export function assetColour(position) {
  return colour(STACK_ORDER[position % COLOUR_COUNT]);
}
