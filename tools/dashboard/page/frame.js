// What surrounds every page: the heading, the tabs, the login, the alarms and the answer to a command.
import { byId, make, refresh, render } from "./dom.js";
import { connect, session, topics } from "./link/broker.js";
import { outcome, report, send } from "./link/sender.js";
import { themeButton } from "./theme.js";
import { readable } from "./text/sentences.js";
import { timeText } from "./text/time.js";
import { capitalised, modeWords } from "./text/words.js";

/** @param {{ id: string, title: string }[]} pages @param {string} chosen */
export function showTabs(pages, chosen) {
  const links = pages.map(({ id, title }) =>
    make("a", { href: `#${id}`, "aria-current": id === chosen && "page" }, title),
  );
  render(byId("tabs"), ...links);
}

/** @param {boolean} locked */
function showHeading(locked) {
  const { site, state, alarms = [] } = topics;
  const unseenCount = alarms.filter((alarm) => !alarm.acknowledged).length;

  let title = site?.name ?? "rhems";
  if (unseenCount > 0) title = `(${unseenCount}) ${title}`;
  if (locked) title = `Not live: ${title}`;
  if (document.title !== title) document.title = title;

  const mode = state && make("span", { id: "mode", class: `live ${state.mode}` }, modeWords(state.mode).title);
  const clock = site && state && timeText(site, Date.parse(state.time));
  const zone = make("small", {}, site?.timezone.replaceAll("_", " "));
  render(
    byId("heading"),
    make("h1", {}, site?.name ?? "rhems"),
    mode,
    make("span", { id: "clock", class: "live" }, clock, zone),
  );
}

function showSession() {
  const signOut = make("button", { onclick: () => location.reload() }, `Sign out ${session.user}`);
  render(byId("session"), themeButton(), session.user && signOut);

  const form = byId("login");
  const appears = form.hidden && session.login !== "";
  form.hidden = session.login === "";
  if (appears) form.querySelector("input")?.focus();

  render(byId("login-error"), session.login === "refused" && "The user name or the password is wrong.");
}

/** @param {Site} site @param {Alarm} alarm @param {boolean} locked */
function alarmRow(site, { code, subject, severity, since, message, acknowledged }, locked) {
  const onclick = () => send({ command: "acknowledge", code, subject });
  const button = make("button", { onclick, disabled: locked }, "Acknowledge");

  return make(
    "div",
    { class: `alarm ${severity} ${acknowledged ? "acknowledged" : ""}`, "data-key": `${code} ${subject}` },
    make("strong", {}, capitalised(severity)),
    make("span", {}, readable(site, message), make("small", {}, `since ${timeText(site, Date.parse(since))}`)),
    acknowledged ? make("small", {}, "Acknowledged") : button,
  );
}

/** @param {Alarm} alarm */
function urgency({ acknowledged, severity }) {
  return 2 * Number(!acknowledged) + Number(severity === "critical");
}

/** @param {boolean} locked */
function showAlarms(locked) {
  const { site, alarms = [] } = topics;
  if (!site) return;

  const sorted = [...alarms].sort((a, b) => urgency(b) - urgency(a));
  render(byId("alarms"), ...sorted.map((alarm) => alarmRow(site, alarm, locked)));
}

function showModeNotice() {
  const mode = topics.state?.mode ?? "normal";
  const { title, meaning } = modeWords(mode);
  render(byId("notice"), meaning && make("p", { class: mode }, make("strong", {}, `${title}. `), meaning));
}

function showOutcome() {
  const close = make("button", { onclick: () => report("", "") }, "Close");
  render(byId("result"), outcome.kind && make("div", { class: outcome.kind }, make("span", {}, outcome.text), close));
}

/** @param {boolean} locked */
export function showFrame(locked) {
  showHeading(locked);
  showSession();
  showAlarms(locked);
  showModeNotice();
  showOutcome();
}

byId("login").onsubmit = (event) => {
  event.preventDefault();
  const data = new FormData(/** @type {HTMLFormElement} */ (event.target));

  session.login = "wanted";
  connect({ username: String(data.get("user")), password: String(data.get("password")) });
  refresh();
};
