// The site's assets, seen alike: as flows into a carrier, now, in the past and in the plan.

const COLOURS = [
  "#5b9bd5",
  "#e3d26f",
  "#4fc1a6",
  "#c48ae0",
  "#e39b7b",
  "#8fce6b",
  "#e58fb7",
  "#7fd6ee",
  "#b0a58f",
  "#8f93f0",
  "#d9c2f0",
  "#5f9ea0",
];

/** A name as one level of a point's path. @param {string} name */
export function level(name) {
  return name.replace(/[^ -~]|[/+#%]/gu, encodeURIComponent);
}

/** @param {(Reading | undefined)[]} values @returns {Reading} */
function sum(values) {
  return values.reduce(
    (/** @type {Reading} */ total, value) => (total === null || value == null ? null : total + value),
    0,
  );
}

/**
 * @typedef {object} Asset
 * @property {string} name
 * @property {string} section
 * @property {string} colour
 * @property {(state: State) => Reading | undefined} now
 * @property {(means: ByName<number>) => Reading | undefined} past
 * @property {(plan: Plan, step: number) => Reading | undefined} planned
 */

/** @param {Site} site @param {string} name */
export function colourOf(site, name) {
  const index = Object.keys({ ...site.networks, ...site.renewables, ...site.storages, ...site.units }).indexOf(
    name,
  );
  return index < 0 ? "#c9d1db" : COLOURS[index % COLOURS.length];
}

/** Loads count as positive. @param {Site} site @param {State} present @param {string} carrier */
export function assetsOf(site, present, carrier) {
  /** @type {Asset[]} */
  const assets = [];
  for (const section of /** @type {const} */ (["loads", "networks", "renewables", "storages"]))
    for (const name of Object.keys(site[section]).filter((key) => site[section][key].carrier === carrier))
      assets.push({
        name,
        section,
        colour: colourOf(site, name),
        now: (state) =>
          state[section][name]?.power ?? (section === "networks" ? state.networks[name]?.expected : null),
        past: (means) => means[`${section}/${level(name)}/power`] ?? means[`${section}/${level(name)}/expected`],
        planned: (plan, step) => {
          if (section === "networks")
            return sum([plan.networks[name]?.import[step], -plan.networks[name]?.export[step] || 0]);
          if (section === "renewables") return plan.renewables[name]?.used[step];
          return section === "storages" ? plan.storages[name]?.power[step] : null;
        },
      });
  for (const [name, machines] of Object.entries(present.units))
    if (machines.some((machine) => carrier in machine.flow))
      assets.push({
        name,
        section: "units",
        colour: colourOf(site, name),
        now: (state) => sum(state.units[name].map((machine) => machine.flow[carrier])),
        past: (means) => sum(machines.map((_, i) => means[`units/${level(name)}/${i + 1}/flow/${level(carrier)}`])),
        planned: (plan, step) =>
          sum(plan.units[name]?.map((machine) => machine.flow[carrier]?.[step] ?? 0) ?? [null]),
      });
  return assets;
}
