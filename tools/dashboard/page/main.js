// Shows the page that the address names, and locks it when its data is not live.
import { showConfirmation } from "./commands/confirmation.js";
import { byId, make, render } from "./dom.js";
import { showFrame, showTabs } from "./frame.js";
import { connect, session, topics, trouble } from "./link/broker.js";
import { commandsPage } from "./pages/commands.js";
import { costsPage } from "./pages/costs.js";
import { energyPage } from "./pages/energy.js";
import { eventsPage } from "./pages/events.js";
import { machinesPage } from "./pages/machines.js";
import { overviewPage } from "./pages/overview.js";
import { timeText } from "./text/time.js";
import { note } from "./widgets.js";

const REFRESH_MS = 500;

/**
 * A page with `fromRecord` needs only retained topics, so it can be read while the controller is away.
 * @typedef {object} Page
 * @property {string} id
 * @property {string} title
 * @property {(view: View) => Element[]} [live]
 * @property {(view: RecordView) => Element[]} [fromRecord]
 */

/** @type {Page[]} */
const PAGES = [
  { id: "overview", title: "Overview", live: overviewPage },
  { id: "energy", title: "Energy", live: energyPage },
  { id: "machines", title: "Machines", live: machinesPage },
  { id: "events", title: "Events", fromRecord: eventsPage },
  { id: "costs", title: "Costs", fromRecord: costsPage },
  { id: "commands", title: "Commands", live: commandsPage },
];

/** An address such as #energy/heat names a page and a part of it. */
function addressed() {
  const [id, part = ""] = location.hash.slice(1).split("/");
  const page = PAGES.find((candidate) => candidate.id === id) ?? PAGES[0];

  try {
    return { page, part: decodeURIComponent(part) };
  } catch {
    return { page, part: "" };
  }
}

/** @param {string} warning */
function showBanner(warning) {
  const { site, state } = topics;
  const age =
    warning &&
    site &&
    state &&
    `These values are not live. They are from ${timeText(site, Date.parse(state.time), true)}.`;

  render(byId("banner"), warning, age && make("small", {}, age));
  document.body.classList.toggle("stale", warning !== "");
  document.body.classList.toggle("signed-out", session.login !== "");
}

/** @param {boolean} locked */
function showPage(locked) {
  const { page, part } = addressed();
  const { site, state } = topics;
  const view = site && state && { site, state, topics, part, locked, now: Date.parse(state.time) };

  showTabs(PAGES, page.id);
  showFrame(locked);
  showConfirmation(view);

  let content = [note("There are no readings to show yet.")];
  if (site && page.fromRecord) content = page.fromRecord({ site, topics, part });
  if (view && page.live) content = page.live(view);
  render(byId("page"), make("div", { id: `${page.id}-page`, class: "page" }, ...content));
}

function show() {
  const warning = trouble();

  try {
    showPage(warning !== "");
    showBanner(warning);
  } catch (error) {
    // What was drawn before must not pass for live.
    showBanner(warning || "The controller's data cannot be shown");
    throw error;
  }
}

// A drawing takes its width from the page as it was last shown, so a new layout is shown twice.
function layOut() {
  show();
  show();
}

addEventListener("refresh", show);
addEventListener("resize", layOut);
addEventListener("hashchange", layOut);
document.addEventListener("visibilitychange", layOut);
setInterval(show, REFRESH_MS);
connect();
