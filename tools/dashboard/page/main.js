// The connection, and whether what it has brought can be trusted.
import { showCharts } from "./charts.js";
import { showControls } from "./controls.js";
import { byId } from "./dom.js";
import { showPresent } from "./panels.js";

const SUBTOPICS = ["status", "site", "state", "plan", "forecast", "history", "alarms", "solver", "command/result"];
const COMMAND_LIFE_MS = 20000;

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

/** Why nothing on the page should be believed; empty if it may be. */
function trouble() {
  const age = (performance.now() - (arrivals.at(-1)?.at ?? -Infinity)) / 1000;
  if (!client.connected) return "No connection to the broker";
  if (topics.status === "offline") return "The controller is OFFLINE";
  if (!topics.site || !topics.state) return "Waiting for the controller";
  return age > 4 + 3 * topics.site.period_s ? `STALE: nothing from the controller for ${age.toFixed(0)} s` : "";
}

/** It expires by the controller's clock, which may differ from ours and, in a simulation, run faster. @type {Send} */
function send(command) {
  if (trouble()) return report("Not sent: the controller cannot be reached.", true);
  const [first, last] = [arrivals[0], arrivals[arrivals.length - 1]];
  const speed = Math.max(1, last.at - first.at > 1000 ? (last.time - first.time) / (last.at - first.at) : 1);
  const life = speed * COMMAND_LIFE_MS + 2000 * (topics.site?.period_s ?? 0);
  const expires = new Date(last.time + life).toISOString().replace(/\.\d+/, "");
  awaited = { id: `page-${crypto.getRandomValues(new Uint32Array(2)).join("-")}`, since: performance.now() };
  client.publish(`${prefix}/command`, JSON.stringify({ id: awaited.id, expires, ...command }));
  report("Sent; waiting for the answer.", false);
}

/** @param {string} subtopic @param {string} text */
function receive(subtopic, text) {
  const value = subtopic === "status" ? text : JSON.parse(text);
  if (subtopic === "state") {
    const at = performance.now();
    arrivals = [...arrivals.filter((arrival) => at - arrival.at < 10000), { at, time: Date.parse(value.time) }];
  }
  if (subtopic !== "command/result") Object.assign(topics, { [subtopic]: value });
  else if (value.id === awaited.id) {
    report(`${value.accepted ? "Accepted" : "Refused"}: ${value.reason}`, !value.accepted);
    awaited.id = "";
  }
}

function show() {
  const { site, state } = topics;
  const text = trouble();
  byId("banner").textContent = text;
  document.body.classList.toggle("stale", text !== "");
  byId("controls").toggleAttribute("disabled", text !== "");
  if (awaited.id && performance.now() - awaited.since > COMMAND_LIFE_MS)
    report("No answer. This user may not be allowed to send commands.", true);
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
  if ("code" in error && (error.code === 4 || error.code === 5)) byId("login").hidden = false;
});
client.on("message", (topic, payload) => {
  if (!prefix) {
    prefix = topic.slice(0, -"/site".length);
    subscribe();
  }
  if (topic.startsWith(`${prefix}/`) && payload.length) receive(topic.slice(prefix.length + 1), payload.toString());
});
byId("login").onsubmit = (event) => {
  event.preventDefault();
  const data = new FormData(/** @type {HTMLFormElement} */ (event.target));
  Object.assign(client.options, { username: data.get("user"), password: data.get("password") });
  client.end(true, () => client.reconnect());
};
setInterval(show, 400);
