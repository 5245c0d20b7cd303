// Building elements, and bringing the page up to date. Every string becomes a text node, so a name cannot carry markup.

/** @typedef {Node | string | false | null | undefined} Child A child that is false or missing is left out. */
/** @typedef {ByName<string | number | boolean | undefined | ((event: any) => void)>} Attributes */

const HANDLERS = [
  "onclick",
  "oninput",
  "onchange",
  "onsubmit",
  "onkeydown",
  "onpointermove",
  "onpointerleave",
  "onblur",
];

/** @param {Child[]} children @returns {Node[]} */
function nodesOf(children) {
  return children.flatMap((child) => {
    if (!child) return [];
    return typeof child === "string" ? document.createTextNode(child) : child;
  });
}

/** @param {Element} element @param {Attributes} attributes @param {Child[]} children */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") Reflect.set(element, name, value);
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value !== undefined) element.setAttribute(name, String(value));
  }

  element.append(...nodesOf(children));
  return element;
}

/** @param {string} tag @param {Attributes} [attributes] @param {...Child} children */
export function make(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/** @param {string} tag @param {Attributes} [attributes] @param {...Child} children */
export function draw(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** The width in pixels that an element had when it was last shown. @param {string} id */
export function widthOf(id) {
  return document.getElementById(id)?.clientWidth || byId("page").clientWidth;
}

/** @param {Node} shown @param {Node} wanted */
function isSameThing(shown, wanted) {
  if (shown.nodeName !== wanted.nodeName) return false;
  if (!(shown instanceof Element && wanted instanceof Element)) return true;
  return shown.id === wanted.id && shown.getAttribute("data-key") === wanted.getAttribute("data-key");
}

/** @param {Node} shown @param {Node} wanted */
function update(shown, wanted) {
  if (!(shown instanceof Element && wanted instanceof Element)) {
    if (shown.nodeValue !== wanted.nodeValue) shown.nodeValue = wanted.nodeValue;
    return;
  }

  for (const name of shown.getAttributeNames()) {
    if (!wanted.hasAttribute(name)) shown.removeAttribute(name);
  }
  for (const { name, value } of wanted.attributes) {
    if (shown.getAttribute(name) !== value) shown.setAttribute(name, value);
  }
  for (const name of HANDLERS) Reflect.set(shown, name, Reflect.get(wanted, name));

  render(shown, ...wanted.childNodes);
}

/**
 * Changes only what differs, so that the focus, a selection and typed text survive. An element with another `id` or
 * `data-key` is replaced, so that a button never changes its meaning under a finger.
 * @param {Element} parent @param {...Child} children
 */
export function render(parent, ...children) {
  const wantedNodes = nodesOf(children);

  for (const [i, wanted] of wantedNodes.entries()) {
    const shown = parent.childNodes[i];
    if (!shown) parent.append(wanted);
    else if (isSameThing(shown, wanted)) update(shown, wanted);
    else shown.replaceWith(wanted);
  }

  while (parent.childNodes.length > wantedNodes.length) parent.lastChild?.remove();
}

/** Asks for the page to be shown again now, because the user has changed something. */
export function refresh() {
  dispatchEvent(new Event("refresh"));
}
