// Sends a command, and follows it until the broker or the controller has answered.
import { refresh } from "../dom.js";
import { readable } from "../text/sentences.js";
import { isoSeconds } from "../text/time.js";
import { publishCommand, session, topics, trouble } from "./broker.js";
import { controllerTimeAfter } from "./freshness.js";

const COMMAND_LIFE_MS = 20000;
const ACCEPTANCE_SHOWN_MS = 30000;
const NOT_AUTHORISED = 135; // MQTT 5's reason code

/**
 * What became of the last command. `kind` is "waiting", "accepted" or "refused", or empty if there is nothing to say.
 */
export const outcome = { kind: "", text: "" };
let awaitedId = "";
/** @type {ReturnType<typeof setTimeout> | undefined} */
let hidingTimer;

/** @param {string} kind @param {string} text */
export function report(kind, text) {
  clearTimeout(hidingTimer);
  Object.assign(outcome, { kind, text });
  refresh();
}

/**
 * Only the last command is reported, and only once.
 * @param {string} id
 * @param {string} kind
 * @param {string} text
 */
function settle(id, kind, text) {
  if (id !== awaitedId) return;

  awaitedId = "";
  report(kind, text);

  // A refusal stays until it is closed.
  if (kind === "accepted") hidingTimer = setTimeout(() => report("", ""), ACCEPTANCE_SHOWN_MS);
}

/** A controller without the `events` topic refuses a command that names its sender. @param {Command} command */
function signed(command) {
  if (!session.user || !topics.events) return command;

  // A level has a time in `by`.
  return { ...command, ["by" in command ? "sender" : "by"]: session.user };
}

/** @param {Command} command */
export function send(command) {
  if (trouble() || !topics.site) {
    report("refused", "Not sent: the controller cannot be reached.");
    return;
  }

  // A command expires by the controller's clock, which may differ from ours.
  const periodMs = 1000 * topics.site.period_s;
  const expires = isoSeconds(controllerTimeAfter(COMMAND_LIFE_MS) + 2 * periodMs);
  const id = `page-${crypto.getRandomValues(new Uint32Array(2)).join("-")}`;

  awaitedId = id;
  report("waiting", "Sent. Waiting for the controller's answer.");

  publishCommand({ id, expires, ...signed(command) }, (error) => {
    if (error?.code !== NOT_AUTHORISED) return;

    const who = session.user ? `The user ${session.user}` : "A user who has not signed in";
    settle(id, "refused", `Refused: ${who} may watch, but may not send commands. Nothing has changed.`);
  });

  const silence = "No answer. Look at the commands in force before you send it again.";
  setTimeout(() => settle(id, "refused", silence), COMMAND_LIFE_MS + 2 * periodMs);
}

addEventListener("answer", (event) => {
  const { id, accepted, reason } = /** @type {CustomEvent} */ (event).detail;
  const text = topics.site ? readable(topics.site, reason) : reason;

  if (accepted) settle(id, "accepted", `Accepted: ${text}.`);
  else settle(id, "refused", `Refused: ${text}.`);
});
