// The few figures that say how the plant stands.
import { importKw } from "../plant/flows.js";
import { billedPeaks } from "../plant/limits.js";
import { amount, isKnown, powerText, priceText, sum, unitsOf } from "../text/numbers.js";
import { nearTimeText } from "../text/time.js";
import { titleOf } from "../text/words.js";
import { make } from "../dom.js";
import { tile, tiles } from "../widgets.js";

/** @param {View} view @param {string} name */
function networkTile({ site, state }, name) {
  const network = state.networks[name];
  const units = unitsOf(site, site.networks[name].carrier);
  const kw = importKw(state, name);

  const lines = [`Buys at ${priceText(network?.buy, units, site.currency)}`];
  if (isKnown(network?.max_import)) lines.push(`Import limit ${powerText(network.max_import, units)}`);
  for (const peak of billedPeaks(network)) lines.push(`${peak.title} ${powerText(peak.kw, units)}`);

  const label = `${titleOf(name)} ${(kw ?? 0) < 0 ? "export" : "import"}`;
  const value = network?.connected === false ? "disconnected" : powerText(kw && Math.abs(kw), units);
  return tile(label, value, make("span", { class: "details" }, ...lines.map((line) => make("span", {}, line))));
}

/** @param {View} view */
function planTile({ site, topics: { solver }, now }) {
  if (!solver) return tile("Last plan", "none yet");

  const time = nearTimeText(site, Date.parse(solver.time), now);
  if (solver.failure) return tile("Last plan", "failed", `At ${time}: ${solver.failure}`);
  return tile("Last plan", time, `Took ${amount(solver.seconds, "s", 2)}`);
}

/** @param {View} view */
function savingTiles({ site, topics }) {
  const month = topics.periods?.months.at(-1);
  if (!month?.saving_kind) return [];

  const detail = month.saving_kind === "predicted" ? "had rhems been in control" : "over fixed rules";
  return [tile(`${titleOf(month.saving_kind)} saving`, amount(month.saving, site.currency), `This month, ${detail}`)];
}

/** @param {View} view */
export function keyFigures(view) {
  const { site, state } = view;
  const { today, month } = state.totals;
  const bill = sum(Object.values(state.networks).map((network) => network.bill));

  const figures = Object.keys(site.networks).map((name) => networkTile(view, name));
  figures.push(
    tile("Energy cost today", amount(today.cost, site.currency), `This month ${amount(month.cost, site.currency)}`),
  );
  if (bill) figures.push(tile("Bill so far", amount(bill, site.currency), "With all charges"));
  if (month.co2_kg)
    figures.push(tile("CO₂ today", amount(today.co2_kg, "kg"), `This month ${amount(month.co2_kg, "kg")}`));
  return tiles([...figures, ...savingTiles(view), planTile(view)]);
}
