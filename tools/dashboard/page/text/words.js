// People's words for the names and keys of the topics.

/** @type {ByName<{ title: string, meaning: string }>} */
const MODES = {
  starting: { title: "Starting", meaning: "rhems is waiting for its first readings and its first plan." },
  normal: { title: "Automatic", meaning: "" },
  degraded: { title: "Degraded", meaning: "rhems follows its plan, but a reading is stale or the plan is old." },
  fallback: {
    title: "On rules",
    meaning: "Fixed rules run the plant. There is no plan, or an operator chose the rules.",
  },
  shadow: {
    title: "Shadow mode",
    meaning: "rhems only watches. The plant's own controls run it, and rhems shows what it would do.",
  },
  manual: {
    title: "Manual",
    meaning: "Machines stay as they are. Assets move only for a command, or to hold a limit.",
  },
};

/** @type {ByName<string>} Commands have other names for two of the modes. */
const STATE_NAMES = { auto: "normal", rules: "fallback" };

/** @param {string} mode */
export function modeWords(mode) {
  return MODES[STATE_NAMES[mode] ?? mode] ?? { title: mode, meaning: "" };
}

/** A name of the site file, as it is spoken. @param {string} name */
export function spoken(name) {
  return name.replaceAll("_", " ");
}

/** @param {string} text */
export function capitalised(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** @param {string} name */
export function titleOf(name) {
  return capitalised(spoken(name));
}

/** "a, b and c". @param {string[]} items */
export function listed(items) {
  return new Intl.ListFormat("en-GB").format(items);
}
