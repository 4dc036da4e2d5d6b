// Elements, and figures as text. Nothing from the testbed is ever parsed as markup.

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @template {Element} T
 * @param {T} element
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
export function html(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * Leaves an unchanged text alone, so that it stays selected and is not read out again.
 * @param {Element} element
 * @param {string} text
 */
export function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * @param {Figure | undefined} value
 * @param {string} unit
 */
export function figure(value, unit = "") {
  if (typeof value !== "number") return "–";
  return (Math.abs(value) >= 100 ? count(Math.round(value)) : Number(value.toPrecision(3))) + unit;
}

/** @param {number} value */
export function count(value) {
  return value.toLocaleString("en-US");
}

/**
 * Only certain outage reads 100%.
 * @param {Figure} share
 */
export function percent(share) {
  if (share === null) return "–";
  return share > 0.999 && share < 1 ? ">99.9%" : figure(100 * share, "%");
}

/**
 * @param {number} value
 * @param {boolean} signed
 */
export function decibels(value, signed = false) {
  const digits = signed ? Math.abs(value).toFixed(2) : Number(Math.abs(value).toFixed(2));
  return (value < 0 ? "−" : signed ? "+" : "") + digits;
}

/**
 * The link's dotted key in a topology.
 * @param {Link} link
 */
export function keyOf(link) {
  return `nodes.${link.from}.to.${link.to}`;
}

/** @param {Link} link */
export function nameOf(link) {
  return `${link.from} → ${link.to}`;
}

/**
 * How the link stands, in a few words.
 * @param {Link} link
 */
export function verdictOf(link) {
  if (link.state === "down") return "switched off";
  if (link.state === "absent") return "not connected";
  if (link.kind === "digital") return "digital";
  if (link.kind === "erasure") return `limit ${figure(link.erasure_limit)}`;
  return marginOf(link) && `margin ${marginOf(link)} dB`;
}

/**
 * The margin in dB, allowing for the code's length; or "".
 * @param {Link} link
 */
export function marginOf(link) {
  const margin = typeof link.margin_at_length_db === "number"
    ? link.margin_at_length_db : link.margin_db;
  return typeof margin === "number" ? decibels(margin, true) : "";
}
