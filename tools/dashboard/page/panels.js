// The present: figures, flows, stores, machines, alarms and the commands in force.
import { assetsOf, colourOf } from "./assets.js";
import { amount, byId, localTime, make, refill } from "./dom.js";

/** @param {number} share @param {string} colour */
function bar(share, colour) {
  const fill = make("i");
  Object.assign(fill.style, {
    width: `${100 * Math.min(1, Math.abs(share))}%`,
    background: colour,
    opacity: share < 0 ? 0.45 : 1,
  });
  return make("div", { className: "bar" }, fill);
}

/** @param {string} kind @param {...(Node | string)} cells */
function row(kind, ...cells) {
  return make("div", { className: `row ${kind}` }, ...cells.map((cell) => make("div", {}, cell)));
}

/** @param {Site} site @param {State} state @param {string} carrier */
function flowCard(site, state, carrier) {
  const flows = assetsOf(site, state, carrier).map((asset) => {
    const kw = asset.now(state) ?? null;
    return { ...asset, kw: kw !== null && asset.section === "loads" ? -kw : kw };
  });
  const most = Math.max(1, ...flows.map(({ kw }) => Math.abs(kw ?? 0)));
  const rows = flows.map(({ name, kw, colour }) =>
    row(
      kw === null ? "unknown" : Math.abs(kw) < 0.5 ? "off" : "",
      name,
      bar((kw ?? 0) / most, colour),
      amount(kw, "kW"),
    ),
  );
  return make(
    "div",
    { className: "panel" },
    make("h2", {}, carrier, make("small", {}, "+ gives, − takes")),
    ...rows,
  );
}

/** @param {Site} site @param {State} state @param {Topics["solver"]} solver */
function figures(site, state, solver) {
  const { today, month } = state.totals;
  const shown = [
    ["Energy today", amount(today.cost, site.currency)],
    ["This month", amount(month.cost, site.currency)],
  ];
  if (month.co2_kg) shown.push(["CO₂ today", amount(today.co2_kg, "kg")]);
  for (const [name, network] of Object.entries(state.networks)) {
    shown.push([`${name} price`, amount(network.buy, "/kWh", 3)]);
    if ("peak" in network) shown.push([`${name} peak`, amount(network.peak, "kW")]);
  }
  shown.push(["Last plan took", solver?.failure ? "failed" : amount(solver?.seconds, "s", 2)]);
  return shown.map(([name, value]) => make("div", {}, make("dt", {}, name), make("dd", {}, value)));
}

/** @param {Site} site @param {State} state */
function machineRows(site, state) {
  return Object.entries(state.units).flatMap(([unit, machines]) =>
    machines.map(({ running, flow, reason }, i) => {
      const name = `${running ? "●" : "○"} ${site.units[unit]?.machines[i]}`;
      const output = running === false ? "off" : amount(flow[site.units[unit]?.carrier], "kW");
      return row(running === null ? "unknown" : running ? "" : "off", name, make("small", {}, reason), output);
    }),
  );
}

/** @param {Site} site @param {State} state */
function storeRows(site, state) {
  return Object.entries(state.storages).map(([name, { soc, power, reason }]) => {
    const percent = amount(soc === null ? null : 100 * soc, "%");
    const note = make("small", {}, `${amount(power, "kW")}, ${reason}`);
    return row(soc === null ? "unknown" : "", name, bar(soc ?? 0, colourOf(site, name)), percent, note);
  });
}

/** @param {Site} site @param {State} state @param {Topics} topics @param {Send} send */
export function showPresent(site, state, { alarms = [], solver }, send) {
  byId("name").textContent = document.title = site.name;
  byId("mode").textContent = byId("mode").className = state.mode;
  byId("clock").textContent = localTime(site, state.time);
  byId("figures").replaceChildren(...figures(site, state, solver));
  byId("flows").replaceChildren(...site.carriers.map((carrier) => flowCard(site, state, carrier)));
  byId("stores").replaceChildren(...storeRows(site, state));
  byId("machines").replaceChildren(...machineRows(site, state));
  refill("alarms", alarms, () =>
    alarms.map(({ code, subject, severity, since, message, acknowledged }) => {
      const onclick = () => send({ command: "acknowledge", code, subject });
      const className = `alarm ${acknowledged ? "acknowledged" : severity}`;
      const button = acknowledged ? "" : make("button", { onclick }, "Acknowledge");
      return make("div", { className }, `${localTime(site, since)}: ${message}`, button);
    }),
  );
  refill("in-force", state.commands, () =>
    state.commands.map(({ id, kind, asset, value, until }) => {
      const text = `${asset}: ${kind.replace("_", " ")} ${value ?? ""} until ${localTime(site, until)}`;
      const onclick = () => send({ command: "cancel", target: id });
      return make("div", { className: "order" }, text, make("button", { onclick }, "Cancel"));
    }),
  );
}
