// Connects to the broker, sends commands, and locks the page when its data is stale.
import { showCharts } from "./charts.js";
import { showControls } from "./controls.js";
import { byId, isoSeconds } from "./dom.js";
import { showPresent } from "./panels.js";

const SUBTOPICS = ["status", "site", "state", "plan", "forecast", "history", "alarms", "solver", "command/result"];
const COMMAND_LIFE_MS = 20000;
const REFRESH_MS = 400;

// A state is stale after this many control periods and this much time for the network.
const STALE_PERIODS = 3;
const STALE_MARGIN_S = 4;

// The speed of the controller's clock is measured over the states of this long, once they span the minimum.
const SPEED_WINDOW_MS = 10000;
const MIN_SPEED_WINDOW_MS = 1000;

// MQTT's codes for a wrong user name or password, and for a user who is not authorised.
const LOGIN_ERRORS = [4, 5];

/** @type {Topics} */
const topics = {};
let prefix = new URLSearchParams(location.search).get("prefix");
/** @type {{ at: number, time: number }[]} when the last states came, and the controller's time in each */
let arrivals = [];
let awaited = { id: "", since: 0 };

const client = mqtt.connect(`${location.protocol === "https:" ? "wss" : "ws"}://${location.host}`, {
  resubscribe: false,
  queueQoSZero: false,
  keepalive: 10,
});

function subscribe() {
  client.subscribe(prefix ? SUBTOPICS.map((subtopic) => `${prefix}/${subtopic}`) : ["rhems/+/site"]);
}

/** @param {string} text @param {boolean} refused */
function report(text, refused) {
  Object.assign(byId("result"), { textContent: text, className: refused ? "refused" : "" });
}

/** Why the page's data cannot be trusted; empty if it can. */
function trouble() {
  if (!client.connected) return "No connection to the broker";
  if (topics.status === "offline") return "The controller is OFFLINE";
  if (!topics.site || !topics.state) return "Waiting for the controller";

  const lastArrival = arrivals.at(-1)?.at ?? -Infinity;
  const ageS = (performance.now() - lastArrival) / 1000;
  const staleAfterS = STALE_MARGIN_S + STALE_PERIODS * topics.site.period_s;
  if (ageS > staleAfterS) return `STALE: nothing from the controller for ${ageS.toFixed(0)} s`;
  return "";
}

/** How many times as fast as ours the controller's clock runs. It is more than 1 in a simulation. */
function controllerSpeed() {
  const first = arrivals[0];
  const last = arrivals[arrivals.length - 1];
  const windowMs = last.at - first.at;
  if (windowMs <= MIN_SPEED_WINDOW_MS) return 1;
  return Math.max(1, (last.time - first.time) / windowMs);
}

/** A command expires by the controller's clock, which may differ from ours. */
function expiryTime() {
  const controllerTime = arrivals[arrivals.length - 1].time;
  const periodMs = 1000 * (topics.site?.period_s ?? 0);
  const lifeMs = controllerSpeed() * COMMAND_LIFE_MS + 2 * periodMs;
  return isoSeconds(controllerTime + lifeMs);
}

/** @type {Send} */
function send(command) {
  if (trouble()) {
    report("Not sent: the controller cannot be reached.", true);
    return;
  }

  const id = `page-${crypto.getRandomValues(new Uint32Array(2)).join("-")}`;
  awaited = { id, since: performance.now() };
  client.publish(`${prefix}/command`, JSON.stringify({ id, expires: expiryTime(), ...command }));
  report("Sent; waiting for the answer.", false);
}

/** @param {{ id: string, accepted: boolean, reason: string }} answer */
function receiveAnswer({ id, accepted, reason }) {
  if (id !== awaited.id) return;

  report(`${accepted ? "Accepted" : "Refused"}: ${reason}`, !accepted);
  awaited.id = "";
}

/** @param {State} state */
function noteArrival(state) {
  const at = performance.now();
  arrivals = arrivals.filter((arrival) => at - arrival.at < SPEED_WINDOW_MS);
  arrivals.push({ at, time: Date.parse(state.time) });
}

/** @param {string} subtopic @param {string} text */
function receive(subtopic, text) {
  const value = subtopic === "status" ? text : JSON.parse(text);
  if (subtopic === "command/result") {
    receiveAnswer(value);
    return;
  }

  if (subtopic === "state") noteArrival(value);
  Object.assign(topics, { [subtopic]: value });
}

function show() {
  const warning = trouble();
  const locked = warning !== "";
  byId("banner").textContent = warning;
  document.body.classList.toggle("stale", locked);
  byId("controls").toggleAttribute("disabled", locked);

  const answerIsOverdue = awaited.id && performance.now() - awaited.since > COMMAND_LIFE_MS;
  if (answerIsOverdue) report("No answer. This user may not be allowed to send commands.", true);

  const { site, state } = topics;
  if (!site || !state) return;

  showPresent(site, state, topics, send);
  showControls(site, state, send);
  showCharts(site, state, topics);
}

client.on("connect", () => {
  byId("login").hidden = true;
  subscribe();
});

client.on("error", (error) => {
  if ("code" in error && LOGIN_ERRORS.includes(error.code)) byId("login").hidden = false;
});

client.on("message", (topic, payload) => {
  // Without a prefix in the address, the page shows the first site that it hears of.
  if (!prefix) {
    prefix = topic.slice(0, -"/site".length);
    subscribe();
  }

  if (!topic.startsWith(`${prefix}/`) || payload.length === 0) return;
  receive(topic.slice(prefix.length + 1), payload.toString());
});

byId("login").onsubmit = (event) => {
  event.preventDefault();
  const data = new FormData(/** @type {HTMLFormElement} */ (event.target));
  Object.assign(client.options, { username: data.get("user"), password: data.get("password") });
  client.end(true, () => client.reconnect());
};

setInterval(show, REFRESH_MS);
