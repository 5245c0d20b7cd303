// The pieces that all pages share.
import { make } from "./dom.js";
import { spoken } from "./text/words.js";

const KEPT_LETTERS = 7;

/** @typedef {import("./dom.js").Child} Child */

/** @param {string} id @param {string} title @param {Child} aside beside the title @param {...Child} content */
export function panel(id, title, aside, ...content) {
  const heading = make("div", { class: "panel-heading" }, make("h2", {}, title), aside);
  return make("section", { id, class: "panel" }, heading, ...content);
}

/** @param {...Child} text */
export function note(...text) {
  return make("p", { class: "note" }, ...text);
}

/** @param {string} label @param {string} value @param {Child} [detail] */
export function tile(label, value, detail) {
  const lines = [make("dt", {}, label), make("dd", {}, value), make("dd", { class: "note" }, detail)];
  return make("div", { class: "tile" }, ...lines);
}

/** @param {Element[]} content */
export function tiles(content) {
  return make("dl", { id: "figures", class: "tiles" }, ...content);
}

/**
 * A name that does not fit loses its middle, because similar names differ at the end.
 * @param {string} tag
 * @param {string} name
 */
export function elided(tag, name) {
  const letters = [...spoken(name)];
  const [head, tail] = [letters.slice(0, -KEPT_LETTERS), letters.slice(-KEPT_LETTERS)];
  if (head.length < KEPT_LETTERS) return make(tag, {}, spoken(name));

  return make(tag, { class: "elided", title: name }, make("bdi", {}, head.join("")), tail.join(""));
}

/** @param {Reading} share from 0 to 1 */
export function bar(share) {
  const percent = 100 * Math.min(1, Math.max(0, share ?? 0));
  return make("span", { class: "bar" }, make("i", { style: `width: ${percent.toFixed(0)}%` }));
}

/** @param {string[]} headings @param {Element[]} rows @param {string} [kind] its CSS class */
export function table(headings, rows, kind) {
  const head = make("tr", {}, ...headings.map((heading) => make("th", { scope: "col" }, heading)));
  return make("table", { class: kind }, make("thead", {}, head), make("tbody", {}, ...rows));
}

/**
 * Links to the parts of a page.
 * @param {string} page
 * @param {[string, string][]} parts
 * @param {string} chosen
 */
export function partLinks(page, parts, chosen) {
  const links = parts.map(([part, label]) => {
    const href = `#${page}/${encodeURIComponent(part)}`;
    return make("a", { href, "aria-current": part === chosen && "true" }, label);
  });
  return make("nav", { class: "parts", "aria-label": "Parts of this page" }, ...links);
}

/** @param {[value: string, label: string][]} choices @param {string} chosen */
export function options(choices, chosen) {
  return choices.map(([value, label]) =>
    make("option", { value, "data-key": value, selected: value === chosen }, label),
  );
}
