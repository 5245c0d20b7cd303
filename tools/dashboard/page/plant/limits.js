// The limits and billed peaks of a network, with their names.
import { isKnown } from "../text/numbers.js";
import { spoken, titleOf } from "../text/words.js";

/** @param {State} state @param {string} name */
export function capsOn(state, name) {
  return state.commands.filter(({ kind, asset }) => kind === "import_cap" && asset === name);
}

/**
 * The state's limit includes an operator's cap, and this does not.
 * @param {View} view
 * @param {string} name
 */
export function ownImportLimitKw({ site, state, now }, name) {
  const presentKw = state.networks[name]?.max_import;
  const isCapped = capsOn(state, name).some(({ from }) => Date.parse(from) <= now);
  return isCapped ? site.networks[name].max_import : presentKw;
}

/** An older controller gives only the first peak, and no name. @param {NetworkState | undefined} network */
export function billedPeaks(network) {
  const peaks = network?.peaks ?? [{ name: "", billed: network?.peak, active: true }];

  return peaks.flatMap(({ name, billed, active }) => {
    if (!isKnown(billed)) return [];

    // A site's only charge is often unnamed, and the controller then calls it "Demand".
    const isNamed = peaks.length > 1 || !["", "Demand"].includes(name);
    const title = isNamed ? `Billed peak (${spoken(name)})` : "Billed peak";
    return { title, kw: billed, active };
  });
}

/** @param {View} view @param {string} name @returns {import("../charts/time-chart.js").Level[]} */
export function networkLevels(view, name) {
  const network = view.state.networks[name];
  const importKw = ownImportLimitKw(view, name);
  const exportKw = network?.max_export;

  const peaks = billedPeaks(network).map(({ title, kw, active }) => ({
    name: title,
    value: kw,
    kind: active ? "peak" : "peak inactive",
    remark: active ? "" : ", in other hours",
  }));
  const caps = capsOn(view.state, name).map(({ value, from, until }) => ({
    name: "Operator's cap",
    value: value ?? 0,
    kind: "limit",
    from: Date.parse(from),
    to: Date.parse(until),
  }));

  return [
    ...(isKnown(importKw) ? [{ name: `${titleOf(name)} import limit`, value: importKw, kind: "limit" }] : []),
    ...(exportKw ? [{ name: `${titleOf(name)} export limit`, value: -exportKw, kind: "limit" }] : []),
    ...peaks,
    ...caps,
  ];
}
