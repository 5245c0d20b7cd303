// The event log, newest first, with a filter.
import { make, refresh } from "../dom.js";
import { eventText } from "../text/events.js";
import { numberText } from "../text/numbers.js";
import { timeText } from "../text/time.js";
import { note, panel, partLinks, table } from "../widgets.js";

/** @type {ByName<string>} */
const KIND_WORDS = { alarm: "Alarm", cleared: "Cleared", command: "Command", mode: "Mode" };

/** @type {ByName<{ title: string, accepts: (event: LoggedEvent) => boolean }>} */
const FILTERS = {
  all: { title: "All", accepts: () => true },
  alarms: { title: "Alarms", accepts: ({ kind }) => kind === "alarm" || kind === "cleared" },
  commands: { title: "Commands", accepts: ({ kind }) => kind === "command" },
  modes: { title: "Modes", accepts: ({ kind }) => kind === "mode" },
  warnings: { title: "Warnings", accepts: ({ level }) => level !== "info" },
};

let search = "";

/** The retained log may be sent later than a single event, which is then added to it. @param {Topics} topics */
function allEvents({ events = [], heardEvents = [] }) {
  /** @param {LoggedEvent} event */
  const keyOf = ({ time, message }) => `${time} ${message}`;

  const logged = new Set(events.map(keyOf));
  const newest = Date.parse(events.at(-1)?.time ?? "") || -Infinity;
  const later = heardEvents.filter((event) => !logged.has(keyOf(event)) && Date.parse(event.time) >= newest);
  return [...events, ...later].reverse();
}

/** @param {Site} site @param {LoggedEvent} event */
function eventRow(site, { time, level, kind = "", message, by }) {
  const word = KIND_WORDS[kind] ?? (level === "info" ? "Event" : "Warning");

  return make(
    "tr",
    {},
    make("td", {}, timeText(site, Date.parse(time), true)),
    make("td", {}, make("span", { class: `tag ${level}` }, word)),
    make("td", { title: message }, eventText(site, message)),
    make("td", {}, by),
  );
}

/** @param {RecordView} view */
export function eventsPage({ site, topics, part }) {
  const filter = Object.hasOwn(FILTERS, part) ? part : "all";
  const events = allEvents(topics);

  const words = search.toLowerCase().split(" ");
  /** @param {LoggedEvent} event */
  const matches = ({ message, subject = "", by = "" }) => {
    const text = `${eventText(site, message)} ${message} ${subject} ${by}`.toLowerCase();
    return words.every((word) => text.includes(word));
  };
  const shown = events.filter(FILTERS[filter].accepts).filter(matches);

  /** @param {{ target: HTMLInputElement }} event */
  const oninput = ({ target }) => {
    search = target.value;
    refresh();
  };
  const searchBox = make("input", {
    name: "search",
    type: "search",
    placeholder: "Search",
    "aria-label": "Search",
    value: search,
    oninput,
  });
  const links = partLinks(
    "events",
    Object.entries(FILTERS).map(([id, { title }]) => [id, title]),
    filter,
  );

  const rows = shown.map((event) => eventRow(site, event));
  const content =
    rows.length > 0
      ? table(["Time", "Kind", "What happened", "Sent by"], rows, "log")
      : note("There are no such events.");
  const count = note(`${numberText(shown.length)} of the last ${numberText(events.length)}`);
  const noLog = !topics.events && note("This controller keeps no log. These are the events since the page was opened.");
  return [make("div", { class: "toolbar" }, links, searchBox), panel("log", "Event log", count, noLog, content)];
}
