// The plant at a glance.
import { flowDiagram } from "../diagram/diagram.js";
import { make } from "../dom.js";
import { changesPanel } from "../panels/changes.js";
import { equipmentPanel } from "../panels/equipment.js";
import { keyFigures } from "../panels/figures.js";
import { inForcePanel } from "../panels/in-force.js";
import { panel } from "../widgets.js";
import { supplyPanel } from "./energy.js";

const CHANGES_SHOWN = 4;

/** @param {View} view */
export function overviewPage(view) {
  const hasMachines = Object.keys(view.site.units).length > 0;
  const diagram = panel("plant", "Energy flows", null, flowDiagram(view));

  const left = make("div", { class: "column" }, diagram, hasMachines && changesPanel(view, CHANGES_SHOWN));
  const right = make(
    "div",
    { class: "column" },
    equipmentPanel(view),
    view.state.commands.length > 0 && inForcePanel(view),
  );
  const columns = view.state.mode === "shadow" ? [right, left] : [left, right];

  // A site with one carrier has a small diagram, which leaves room for its day.
  const { carriers } = view.site;
  const day = carriers.length === 1 ? [supplyPanel(view, carriers[0])] : [];
  return [keyFigures(view), make("div", { class: `columns ${view.state.mode}` }, ...columns), ...day];
}
