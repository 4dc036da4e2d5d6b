// The sliders and switches. Each makes the change that `bilayer ctl` would.
import { byId, html, keyOf, nameOf, verdictOf, write } from "./dom.js";
import { choiceField, numberField, sliderField, switchField } from "./fields.js";
import { orderOf } from "./layout.js";

/** @typedef {{element: HTMLElement, show: (link: Link) => void}} Part */

const FADINGS = { none: "none", rayleigh: "Rayleigh", rician: "Rician" };
const FIRST_K_DB = 6, SNR_KEYS = ["snr_db", "ebn0_db", "esn0_db"];
let built = "";
/** @type {((network: Network, chosen: string) => void)[]} */
let updates = [];

/**
 * @param {string} key
 * @param {number | boolean | null} value null for the default
 * @returns {Change}
 */
function setting(key, value) {
  return value === null ? { unset: [key] } : { set: { [key]: value } };
}

/**
 * @param {Link} link
 * @param {"snr_db" | "erasure" | "delay_ms" | "jitter_ms" | "loss" | "rate_mbps"} name
 * @param {Parameters<typeof numberField>[1]} label
 * @param {Actions} actions
 * @returns {Part & {echo: (value: number) => void}}
 */
function numberPart(link, name, label, actions) {
  const key = `${keyOf(link)}.${name}`;
  const field = numberField(key, label, (value) => actions.send(setting(key, value)));
  // An SNR from a distance has more digits than the field has room for.
  const shown = (/** @type {Link} */ now) =>
    name === "snr_db" && now.from_distance ? Number(Number(now.snr_db).toFixed(2)) : now[name];
  return { ...field, show: (now) => field.show(shown(now)) };
}

/**
 * The slider spans the code's limit, and the higher means that fading calls for.
 * @param {Link} link
 */
function rangeOf(link) {
  if (link.kind !== "radio") return { low: 0, high: 1 };
  const middle = Math.round(link.limit_db || 0);
  return { low: middle - 8, high: middle + (link.fading === "none" ? 8 : 32) };
}

/**
 * @param {Link} link
 * @param {Actions} actions
 * @returns {Part[]}
 */
function mainParts(link, actions) {
  const [name, step, text, unit] = /** @type {const} */ ({
    radio: ["snr_db", 0.05, "SNR", "dB"],
    erasure: ["erasure", 0.005, "Erasure", ""],
    digital: ["loss", 0.01, "Loss", ""],
  })[link.kind];
  const caption = { element: html("span", {}, link.trace ? "The SNR follows a trace" : text),
    show() {} };
  if (link.trace) return [caption];
  const key = `${keyOf(link)}.${name}`, exact = numberPart(link, name, { unit }, actions);
  const slider = sliderField(key, `${text} of ${nameOf(link)}`, step, (value) => {
    exact.echo(value);
    actions.send(setting(key, value));
  });
  return [
    caption,
    { element: slider.element,
      show: (now) => slider.show({ value: now[name] || 0, ...rangeOf(now) }) },
    exact,
  ];
}

/**
 * @param {Link} link
 * @param {Actions} actions
 * @returns {Part[]}
 */
function fadingParts(link, actions) {
  const key = `${keyOf(link)}.fading`;
  /** @type {Record<string, Change>} */
  const changes = {
    none: { unset: [key] },
    rayleigh: { unset: [`${key}.k_db`, `${key}.k_factor`], set: { [`${key}.kind`]: "rayleigh" } },
    rician: setting(`${key}.k_db`, FIRST_K_DB),
  };
  const kind = choiceField(key, "Fading", FADINGS, (value) => actions.send(changes[value]));
  const factor = numberField(`${key}.k_db`, { text: "K", unit: "dB" },
    (value) => actions.send(setting(`${key}.k_db`, value)));
  return [
    { element: kind.element, show: (now) => kind.show(now.fading || "none") },
    { element: factor.element,
      show(now) {
        factor.element.hidden = now.fading !== "rician";
        factor.show(now.k_db);
      } },
  ];
}

/**
 * @param {Link} link
 * @param {Actions} actions
 */
function furtherParts(link, actions) {
  const delay = numberPart(link, "delay_ms", { text: "Delay", unit: "ms" }, actions);
  if (link.kind === "erasure") return [delay];
  if (link.kind === "radio") return [delay, ...fadingParts(link, actions)];
  return [delay, numberPart(link, "jitter_ms", { text: "Jitter", unit: "ms" }, actions),
    numberPart(link, "rate_mbps", { text: "Rate", unit: "Mb/s", empty: "max" }, actions)];
}

/**
 * An SNR that was set by hand no longer follows the link's length, until this switch says so.
 * @param {Link} link
 * @param {Actions} actions
 * @returns {Part}
 */
function distancePart(link, actions) {
  const key = keyOf(link);
  let snr = 0;
  const follows = switchField(`${key}.from_distance`,
    { name: `The SNR of ${nameOf(link)} follows its length`, text: "SNR follows the distance" },
    (on) => actions.send(on ? { unset: SNR_KEYS.map((name) => `${key}.${name}`) }
      : setting(`${key}.snr_db`, snr)));
  return { element: follows.element,
    show(now) {
      snr = now.snr_db || 0;
      follows.show(Boolean(now.from_distance));
    } };
}

/**
 * @param {Network} first
 * @param {Link} link
 * @param {Actions} actions
 */
function buildLink(first, link, actions) {
  const key = keyOf(link);
  const power = switchField(`${key}.down`, { name: `${nameOf(link)} is on` },
    (on) => actions.send(setting(`${key}.down`, on ? null : true)));
  const verdict = html("span", { class: "verdict" });
  const main = mainParts(link, actions), further = furtherParts(link, actions);
  if (first.propagation && link.distance_m !== null && link.kind === "radio" && !link.trace)
    further.push(distancePart(link, actions));
  // A link, since a button would be locked along with the controls.
  const name = html("a", { class: "name", role: "button", tabindex: 0 }, nameOf(link));
  const card = html("div", { "data-link": key },
    html("div", { class: "row" }, power.element, name, verdict),
    html("div", { class: "row" }, ...main.map((part) => part.element)),
    html("div", { class: "row more" }, ...further.map((part) => part.element)));
  card.addEventListener("click", () => actions.chooseLink(key));
  name.addEventListener("keydown", (event) => event.key === "Enter" && actions.chooseLink(key));
  updates.push((network, chosen) => {
    const now = network.links.find((other) => keyOf(other) === key) || link;
    card.className = `link ${now.kind} ${now.state}${key === chosen ? " chosen" : ""}`;
    power.show(!now.down);
    write(verdict, verdictOf(now));
    for (const part of [...main, ...further]) part.show(now);
  });
  return card;
}

/**
 * @param {string} name
 * @param {Actions} actions
 */
function buildRelay(name, actions) {
  const key = `nodes.${name}.down`;
  const power = switchField(key, { name: `Relay ${name} is on`, text: name },
    (on) => actions.send(setting(key, on ? null : true)));
  updates.push((network) => power.show(!network.nodes[name].down));
  return power.element;
}

/** @param {Actions} actions */
function buildPace(actions) {
  const key = "traffic.frames_per_second";
  const pace = numberField(key, { text: "Pace", unit: "frames/s", empty: "max" },
    (value) => actions.send(setting(key, value)));
  updates.push((network) => pace.show(network.frames_per_second));
  return pace.element;
}

/**
 * By sender, then receiver.
 * @param {Network} network
 */
export function orderedLinks(network) {
  const order = orderOf(network);
  return [...network.links].sort((a, b) =>
    order.indexOf(a.from) - order.indexOf(b.from) || order.indexOf(a.to) - order.indexOf(b.to));
}

/**
 * The inputs are built anew only when nodes or links come or go, so a drag is never cut short.
 * @param {Network} network
 * @param {string} chosen
 * @param {Actions} actions
 */
export function showControls(network, chosen, actions) {
  const shape = JSON.stringify(network.links.map((link) =>
    [keyOf(link), link.kind, link.trace, network.propagation && link.distance_m !== null]));
  if (shape !== built) {
    built = shape;
    updates = [];
    const relays = orderOf(network).filter((name) => network.nodes[name].role === "relay");
    byId("general").replaceChildren(buildPace(actions));
    byId("relays").replaceChildren(...relays.length ? [html("span", {}, "Relays")] : [],
      ...relays.map((name) => buildRelay(name, actions)));
    byId("links").replaceChildren(
      ...orderedLinks(network).map((link) => buildLink(network, link, actions)));
  }
  for (const update of updates) update(network, chosen);
}
