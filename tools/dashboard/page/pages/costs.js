// Days, weeks and months, with their cost, CO2 and savings.
import { barChart } from "../charts/bar-chart.js";
import { make } from "../dom.js";
import { totalsOf } from "../plant/periods.js";
import { amount, energyText, isKnown, powerText, sumOfKnown, unitsOf } from "../text/numbers.js";
import { titleOf } from "../text/words.js";
import { note, panel, partLinks, table, tile, tiles } from "../widgets.js";

/** @typedef {import("../plant/periods.js").Total} Total */
/** @typedef {{ title: string, text: (total: Total) => string, detail?: (total: Total) => string }} Column */

/** @type {[string, string][]} */
const LENGTHS = [
  ["days", "Days"],
  ["weeks", "Weeks"],
  ["months", "Months"],
];

const SAVINGS = /** @type {const} */ ([
  {
    kind: "predicted",
    title: "Predicted saving",
    colour: "var(--shadow)",
    meaning: "What rhems would have saved while it only watched, in shadow mode.",
  },
  {
    kind: "achieved",
    title: "Achieved saving",
    colour: "var(--colour-4)",
    meaning: "What rhems saved while in control, compared with running the plant by fixed rules.",
  },
]);

/** @param {Total[]} totals */
function savingsIn(totals) {
  return SAVINGS.filter(({ kind }) => totals.some((total) => isKnown(total[kind])));
}

/** @param {Site} site @param {Total[]} totals */
function summary({ currency }, totals) {
  const span = totals.length > 1 ? `Since ${totals[0].shortTitle}` : totals[0].title;

  /** @param {(total: Total) => Reading} valueOf */
  const overall = (valueOf) => sumOfKnown(totals.map(valueOf));

  const figures = [
    tile(
      "Energy cost",
      amount(
        overall(({ cost }) => cost),
        currency,
      ),
      `${span}. Purchases less sales, without demand and fixed charges.`,
    ),
  ];
  const co2Kg = overall((total) => total.co2Kg);
  if (co2Kg) figures.push(tile("CO₂", amount(co2Kg, "kg"), `${span}.`));

  const savings = savingsIn(totals).map(({ kind, title, meaning }) =>
    tile(
      title,
      amount(
        overall((total) => total[kind]),
        currency,
      ),
      meaning,
    ),
  );
  const none = tile("Saving", "none yet", "The nightly report calculates it for the days that have ended.");
  return tiles([...figures, ...(savings.length > 0 ? savings : [none])]);
}

/** @param {Site} site @param {Total[]} totals @param {string} name @returns {Column[]} */
function networkColumns(site, totals, name) {
  const units = unitsOf(site, site.networks[name].carrier);
  const hasExport = totals.some((total) => total.network(name).export);

  return [
    {
      title: `${titleOf(name)} import`,
      text: (total) => energyText(total.network(name).import, units),
      detail: (total) => `peak ${powerText(total.network(name).peak, units)}`,
    },
    ...(hasExport
      ? [
          {
            title: `${titleOf(name)} export`,
            text: (/** @type {Total} */ total) => energyText(total.network(name).export, units),
          },
        ]
      : []),
  ];
}

/** @param {Site} site @param {Total[]} totals */
function columnsOf(site, totals) {
  /** @param {Reading} value */
  const money = (value) => (isKnown(value) ? amount(value, site.currency) : "–");

  /** @type {Column[]} */
  const columns = [{ title: "Energy cost", text: ({ cost }) => money(cost) }];
  for (const { kind, title } of savingsIn(totals)) {
    columns.push({
      title,
      text: (total) => money(total[kind]),
      detail: (total) => (isKnown(total[kind]) ? total.coverage(kind) : ""),
    });
  }

  if (totals.some(({ bill }) => isKnown(bill))) columns.push({ title: "Whole bill", text: ({ bill }) => money(bill) });
  if (totals.some(({ co2Kg }) => co2Kg)) columns.push({ title: "CO₂", text: ({ co2Kg }) => amount(co2Kg, "kg") });

  columns.push(...Object.keys(site.networks).flatMap((name) => networkColumns(site, totals, name)));
  columns.push({ title: "Recorded", text: ({ hours }) => amount(hours, "h", Number.isInteger(hours) ? 0 : 1) });
  return columns;
}

/** @param {Site} site @param {Total[]} totals */
function totalsTable(site, totals) {
  const columns = columnsOf(site, totals);

  const rows = totals.map((total) => {
    const cells = columns.map(({ text, detail }) => make("td", {}, text(total), make("small", {}, detail?.(total))));
    return make("tr", {}, make("th", { scope: "row" }, total.title), ...cells);
  });

  const headings = ["Period", ...columns.map(({ title }) => title)];
  return make(
    "div",
    { class: "scrolls", tabindex: 0, role: "region", "aria-label": "Totals" },
    table(headings, rows.reverse(), "totals"),
  );
}

/** @param {Site} site @param {Total[]} totals */
function costChart({ currency }, totals) {
  const costs = { name: "Energy cost", colour: "var(--colour-0)", values: totals.map(({ cost }) => cost) };
  const savings = savingsIn(totals).map(({ kind, title, colour }) => ({
    name: title,
    colour,
    values: totals.map((total) => total[kind]),
  }));

  const chart = barChart(
    "cost-bars",
    totals.map(({ shortTitle }) => shortTitle),
    [costs, ...savings],
    (value) => amount(value, currency),
  );
  return panel(
    "cost-chart",
    `Cost and saving, ${currency}`,
    note("The newest period is not over, and may be up to an hour behind."),
    chart,
  );
}

/** @param {RecordView} view */
export function costsPage({ site, topics: { periods }, part }) {
  if (!periods)
    return [note("This controller has sent no totals of past days. The overview has those of today and this month.")];

  const length = LENGTHS.some(([id]) => id === part) ? part : "days";
  const scope =
    length === "months"
      ? "A month's saving includes the demand charges."
      : "The saving on demand charges is counted only in months.";
  const toolbar = make("div", { class: "toolbar" }, partLinks("costs", LENGTHS, length), note(scope));

  const totals = totalsOf(periods, length);
  if (totals.length === 0)
    return [toolbar, note("Nothing is recorded yet, so there is no cost and no saving to show.")];

  return [
    toolbar,
    summary(site, totals),
    costChart(site, totals),
    panel("totals", "Totals", null, totalsTable(site, totals)),
  ];
}
