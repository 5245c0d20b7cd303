// Gives every kind of asset one form: its flow into a carrier now, in the past and in the plan.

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
const LOAD_COLOUR = "#c9d1db";

/** Escapes a name as one level of a point's MQTT path. @param {string} name */
export function topicLevel(name) {
  return name.replace(/[^ -~]|[/+#%]/gu, encodeURIComponent);
}

/** The sum is unknown if any value is. @param {(Reading | undefined)[]} values @returns {Reading} */
function sum(values) {
  let total = 0;
  for (const value of values) {
    if (value === null || value === undefined) return null;
    total += value;
  }
  return total;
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
  const suppliers = Object.keys({ ...site.networks, ...site.renewables, ...site.storages, ...site.units });
  const index = suppliers.indexOf(name);
  return index < 0 ? LOAD_COLOUR : COLOURS[index % COLOURS.length];
}

/** @typedef {"loads" | "networks" | "renewables" | "storages"} Section */

/** @param {Plan} plan @param {Section} section @param {string} name @param {number} step */
function plannedPower(plan, section, name, step) {
  switch (section) {
    case "networks": {
      const network = plan.networks[name];
      const exported = network?.export[step] ?? 0;
      return sum([network?.import[step], -exported]);
    }
    case "renewables":
      return plan.renewables[name]?.used[step];
    case "storages":
      return plan.storages[name]?.power[step];
    default:
      return null;
  }
}

/** @param {State} state @param {Section} section @param {string} name */
function presentPower(state, section, name) {
  const measured = state[section][name]?.power;
  if (section !== "networks") return measured ?? null;

  // A network without a meter has only the flow that the controller expects.
  return measured ?? state.networks[name]?.expected;
}

/** @param {Site} site @param {Section} section @param {string} name @returns {Asset} */
function singleCarrierAsset(site, section, name) {
  const path = `${section}/${topicLevel(name)}`;
  return {
    name,
    section,
    colour: colourOf(site, name),
    now: (state) => presentPower(state, section, name),
    past: (means) => means[`${path}/power`] ?? means[`${path}/expected`],
    planned: (plan, step) => plannedPower(plan, section, name, step),
  };
}

/**
 * All the machines of a unit together.
 * @param {Site} site @param {string} name @param {number} machineCount @param {string} carrier @returns {Asset}
 */
function unitAsset(site, name, machineCount, carrier) {
  const paths = Array.from(
    { length: machineCount },
    (_, i) => `units/${topicLevel(name)}/${i + 1}/flow/${topicLevel(carrier)}`,
  );
  return {
    name,
    section: "units",
    colour: colourOf(site, name),
    now: (state) => sum(state.units[name].map((machine) => machine.flow[carrier])),
    past: (means) => sum(paths.map((path) => means[path])),
    planned: (plan, step) => {
      const machines = plan.units[name];
      if (!machines) return null;
      return sum(machines.map((machine) => machine.flow[carrier]?.[step] ?? 0));
    },
  };
}

/** Loads count as positive. @param {Site} site @param {State} state @param {string} carrier */
export function assetsOf(site, state, carrier) {
  /** @type {Asset[]} */
  const assets = [];
  for (const section of /** @type {Section[]} */ (["loads", "networks", "renewables", "storages"])) {
    for (const [name, asset] of Object.entries(site[section])) {
      if (asset.carrier === carrier) assets.push(singleCarrierAsset(site, section, name));
    }
  }

  for (const [name, machines] of Object.entries(state.units)) {
    const usesCarrier = machines.some((machine) => carrier in machine.flow);
    if (usesCarrier) assets.push(unitAsset(site, name, machines.length, carrier));
  }
  return assets;
}
