// The time that the user points at, by mouse, finger or arrow keys. All the charts of a page share it.
import { refresh } from "../dom.js";

/** @type {number | undefined} */
let pointedTime;

/** @param {number | undefined} time */
function pointAt(time) {
  if (time === pointedTime) return;

  pointedTime = time;
  refresh();
}

/** @param {Slot | undefined} slot */
function middleOf(slot) {
  return slot && (slot.from + slot.to) / 2;
}

/** @param {Slot[]} slots @param {number | undefined} time */
function slotAt(slots, time) {
  if (time === undefined) return undefined;
  return slots.find(({ from, to }) => from <= time && time < to);
}

/** @param {Slot[]} slots */
export function pointedSlot(slots) {
  return slotAt(slots, pointedTime);
}

/**
 * The attributes that make a chart follow the user.
 * @param {Slot[]} slots
 * @param {import("./scales.js").TimeScale} scale
 */
export function cursorAttributes(slots, { from, to, left, right }) {
  /** @param {PointerEvent & { currentTarget: Element }} event */
  const onpointermove = (event) => {
    const x = event.clientX - event.currentTarget.getBoundingClientRect().left;
    const time = from + ((to - from) * (x - left)) / (right - left);
    pointAt(middleOf(slotAt(slots, time)));
  };

  /** @param {KeyboardEvent} event */
  const onkeydown = ({ key }) => {
    if (key === "Escape") pointAt(undefined);
    if (key !== "ArrowLeft" && key !== "ArrowRight") return;

    const present = slots.findIndex((slot) => !slot.record);
    const pointed = pointedSlot(slots);
    const index = pointed ? slots.indexOf(pointed) : present;
    const next = slots[key === "ArrowLeft" ? index - 1 : index + 1];
    pointAt(middleOf(next ?? pointed));
  };

  // Removing a focused chart blurs it in the middle of a refresh, which must not start another.
  const release = () => queueMicrotask(() => pointAt(undefined));
  return { tabindex: 0, onpointermove, onkeydown, onpointerleave: release, onblur: release };
}

addEventListener("hashchange", () => pointAt(undefined));
