// The connection to the broker, and the newest payload of each topic.
import { durationText } from "../text/time.js";
import { isStale, noteArrival, stateAgeMs } from "./freshness.js";

// The large ones come last. Over websockets, mosquitto may hold back what follows one until it next has news.
const SUBTOPICS = [
  ...["status", "site", "state", "alarms", "solver", "event", "command/result"],
  ...["schedule", "periods", "events", "forecast", "plan", "history"],
];
const MAX_EVENTS = 200;

// MQTT 5's codes for a wrong user name or password, and for a user who is not authorised.
const LOGIN_ERRORS = [134, 135];

/** @type {Topics} */
export const topics = {};

/** `login` is "wanted" once the broker asks for a password, and "refused" after a wrong one. */
export const session = { user: "", login: "", prefix: new URLSearchParams(location.search).get("prefix") };

/** @type {import("mqtt").MqttClient | undefined} */
let client;

/** Why the page's data cannot be trusted; empty if it can. */
export function trouble() {
  if (session.login) return "Sign in to see the plant";
  if (!client?.connected) return "No connection to the broker";
  if (topics.status === "offline") return "The controller is OFFLINE";
  if (!topics.site || !topics.state) return "Waiting for the controller";
  if (isStale(topics.site)) return `STALE: nothing from the controller for ${durationText(stateAgeMs())}`;
  return "";
}

function subscribe() {
  const { prefix } = session;
  client?.subscribe(prefix ? SUBTOPICS.map((subtopic) => `${prefix}/${subtopic}`) : ["rhems/+/site"]);
}

/** @param {string} subtopic @param {string} text */
function receive(subtopic, text) {
  // An empty message withdraws a retained one.
  if (text === "") {
    Reflect.deleteProperty(topics, subtopic);
    return;
  }

  const value = subtopic === "status" ? text : JSON.parse(text);
  if (subtopic === "state") noteArrival(value);

  if (subtopic === "command/result") dispatchEvent(new CustomEvent("answer", { detail: value }));
  else if (subtopic === "event") topics.heardEvents = [...(topics.heardEvents ?? []), value].slice(-MAX_EVENTS);
  else Reflect.set(topics, subtopic, value);
}

/** @param {string} topic @param {{ toString(): string }} payload @param {{ retain: boolean }} packet */
function route(topic, payload, { retain }) {
  // Without a prefix in the address, the page shows the first site that it hears of.
  if (!session.prefix) {
    session.prefix = topic.slice(0, -"/site".length);
    subscribe();
  }

  if (!topic.startsWith(`${session.prefix}/`)) return;

  // rhems does not retain its state, but a bridge may. Such a state can be of any age.
  if (retain && topic === `${session.prefix}/state`) return;

  try {
    receive(topic.slice(session.prefix.length + 1), payload.toString());
  } catch (error) {
    // An exception would stop the client from reading further messages.
    console.warn(`The message on ${topic} cannot be read.`, error);
  }
}

/**
 * It speaks MQTT 5, because only with it does a broker say that it has refused a command.
 * @param {{ username?: string, password?: string }} login
 */
export function connect(login = {}) {
  client?.end(true);

  const url = `${location.protocol === "https:" ? "wss" : "ws"}://${location.host}`;
  const opened = mqtt.connect(url, { ...login, protocolVersion: 5, resubscribe: false, keepalive: 10 });
  client = opened;

  opened.on("message", route);

  opened.on("connect", () => {
    session.user = login.username ?? "";
    session.login = "";
    subscribe();
  });

  // A command must not wait for the next connection, and move the plant when nobody expects it.
  opened.on("close", () => {
    for (const id of Object.keys(opened.outgoing)) opened.removeOutgoingMessage(Number(id));
  });

  opened.on("error", (error) => {
    const code = "code" in error ? error.code : 0;
    if (!LOGIN_ERRORS.includes(code)) return;

    session.login = login.username ? "refused" : "wanted";
    opened.end(true);
  });
}

/** @param {Command} command @param {(error?: Error & { code?: number }) => void} acknowledged by the broker */
export function publishCommand(command, acknowledged) {
  client?.publish(`${session.prefix}/command`, JSON.stringify(command), { qos: 1 }, acknowledged);
}
