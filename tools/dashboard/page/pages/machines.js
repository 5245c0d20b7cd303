// The timeline of the machines, and what starts or stops next.
import { make } from "../dom.js";
import { changesPanel } from "../panels/changes.js";
import { equipmentPanel } from "../panels/equipment.js";
import { timelinePanel } from "../panels/timeline.js";
import { note } from "../widgets.js";

/** @param {View} view */
export function machinesPage(view) {
  if (Object.keys(view.site.units).length === 0)
    return [note("This site has no machines to start or stop."), equipmentPanel(view)];

  return [timelinePanel(view), make("div", { class: "columns" }, changesPanel(view), equipmentPanel(view))];
}
