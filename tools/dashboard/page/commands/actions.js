// All that an operator can ask for, in the order of the form.
import { modeWords } from "../text/words.js";
import { capImport } from "./cap.js";
import { timeKeys, withTimes } from "./review.js";
import { holdLevel, setPower } from "./setpoints.js";
import { keepLoad, outOfService, shedLoad, startMachine, stopMachine } from "./switching.js";

/** @type {ByName<string>} */
const MODE_EFFECTS = {
  auto: "rhems runs the plant by its plans. It may start and stop machines at once.",
  rules: "rhems runs the plant by fixed rules. It may start and stop machines at once.",
  manual: "Machines stay as they are, and storages go idle. Assets move only for a command, or to hold a limit.",
  shadow: "rhems stops writing setpoints, and no longer holds any limit. The plant's own controls must take over.",
};

/** @param {string} mode */
function modeTitle(mode) {
  return modeWords(mode).title;
}

/** @type {Action} */
const changeMode = {
  title: "Change the mode",
  choice: { label: "Mode", names: () => Object.keys(MODE_EFFECTS), text: modeTitle },
  span: { label: "For", optional: true },
  review: (view, draft) =>
    withTimes(view, draft, {
      question: `Change the mode to “${modeTitle(draft.asset)}”?`,
      facts: [["Now", modeWords(view.state.mode).title]],
      effects: [MODE_EFFECTS[draft.asset]],
      worksInShadow: true,
    }),
  command: (draft) => ({ command: "mode", mode: draft.asset, ...timeKeys(draft) }),
};

/** @type {Action} */
const replan = {
  title: "Plan again",
  review: () => ({
    question: "Plan again?",
    effects: ["rhems makes a new plan from the latest readings."],
    worksInShadow: true,
  }),
  command: () => ({ command: "replan" }),
};

const ACTIONS = {
  set: setPower,
  start: startMachine,
  stop: stopMachine,
  out_of_service: outOfService,
  cap_import: capImport,
  shed: shedLoad,
  keep: keepLoad,
  hold_level: holdLevel,
  mode: changeMode,
  replan,
};

/**
 * Those that this site has an asset for.
 * @param {Site} site
 * @returns {ByName<Action>}
 */
export function actionsOf(site) {
  if (!site.allow_commands) return { replan };

  const possible = Object.entries(ACTIONS).filter(([, { choice }]) => !choice || choice.names(site).length > 0);
  return Object.fromEntries(possible);
}
