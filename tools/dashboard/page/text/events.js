// An event's message is written for the log, with codes and JSON. This says the same in people's words.
import { powerCarrier } from "../plant/flows.js";
import { isKnown, percentText, powerText, unitsOf } from "./numbers.js";
import { readable } from "./sentences.js";
import { parseLocal, timeText } from "./time.js";
import { modeWords, spoken } from "./words.js";

/**
 * @typedef {{ command: string, asset?: string, machine?: number, setpoint?: number, power?: number, soc?: number,
 *   run?: boolean, shed?: boolean, mode?: string, target?: string, from?: string,
 *   until?: string, for?: string, by?: string }} Sent
 */

/** @param {Site} site @param {Sent} sent @param {string} asset */
function overrideText(site, { asset: name = "", setpoint, run, shed }, asset) {
  const carrier = powerCarrier(site, name) ?? site.units[name]?.carrier;

  if (isKnown(setpoint)) return `Set ${asset} to ${powerText(setpoint, unitsOf(site, carrier))}`;
  if (shed !== undefined) return shed ? `Shed ${asset}` : `Keep ${asset} on`;
  return run ? `Start ${asset}` : `Stop ${asset}`;
}

/** @param {string} code @param {string} subject */
function alarmName(code, subject) {
  const name = `The alarm “${spoken(code)}”`;
  return subject ? `${name} of ${spoken(subject)}` : name;
}

/**
 * A command's time is local if it has no offset.
 * @param {Site} site
 * @param {string} text
 */
function commandTime(site, text) {
  const time = /(Z|[+-]\d\d:?\d\d)$/.test(text) ? Date.parse(text) : parseLocal(site, text);
  return Number.isNaN(time) ? text : timeText(site, time);
}

/** @param {Site} site @param {Sent} sent @returns {string | undefined} */
function commandText(site, sent) {
  const asset = spoken([sent.asset, sent.machine].join(" ").trim());
  const networkUnits = unitsOf(site, site.networks[sent.asset ?? ""]?.carrier);

  /** @type {ByName<() => string>} */
  const texts = {
    override: () => overrideText(site, sent, asset),
    out_of_service: () => `Take ${asset} out of service`,
    cap_import: () => `Cap the import from ${asset} at ${powerText(sent.power, networkUnits)}`,
    hold_level: () => `Bring ${asset} to ${percentText(sent.soc)} by ${commandTime(site, sent.by ?? "")}`,
    mode: () => `Change the mode to “${modeWords(sent.mode ?? "").title}”`,
    cancel: () => `Cancel the command ${sent.target}`,
    replan: () => "Plan again",
    acknowledge: () => "Acknowledge an alarm",
  };
  const text = texts[sent.command]?.();
  if (!text) return undefined;

  const start = sent.from && `from ${commandTime(site, sent.from)}`;
  const end = sent.until && `until ${commandTime(site, sent.until)}`;
  const length = sent.for && `for ${sent.for.replace(/^[\d.]+/, "$& ")}`;
  return [text, start, end, length].filter(Boolean).join(", ");
}

/**
 * The log cuts a long command short, and it is then shown as it is.
 * @param {Site} site
 * @param {string} json
 */
function acceptedText(site, json) {
  try {
    return commandText(site, JSON.parse(json));
  } catch {
    return undefined;
  }
}

/**
 * A message of another form is shown as it is.
 * @param {Site} site
 * @param {string} message
 */
export function eventText(site, message) {
  const [, json] = /^command accepted: (.*)/s.exec(message) ?? [];
  if (json) return acceptedText(site, json) ?? message;

  const [, code, change, subject] = /^alarm (\w+) (cleared|acknowledged): ?(.*)/s.exec(message) ?? [];
  if (code) return `${alarmName(code, subject)} is ${change}`;

  const [, mode] = /^mode (\w+)$/.exec(message) ?? [];
  if (mode) return `The mode is now “${modeWords(mode).title}”`;

  const plain = message.replace(/^alarm \w+: /, "").replace(/^command \S* refused: /, "Refused: ");
  return readable(site, plain);
}
