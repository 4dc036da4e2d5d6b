// One node: its code, what it sends, its error rates, and the controls that are its own.
import { byId, count, figure, html, percent, write } from "./dom.js";
import { choiceField, numberField } from "./fields.js";
import { orderOf } from "./layout.js";
import { changeScheme, schemesFor } from "./relay_changes.js";

const ROLES = { source: "Source", relay: "Relay", dest: "Destination" };
let built = "", listed = "";
/** @type {Network} */
let latest;
/** @type {((node: NetworkNode) => void)[]} */
let updates = [];

/**
 * @param {Network} network
 * @param {NetworkNode} node
 * @param {Period["nodes"][string]} measured
 */
function factsOf(network, node, measured) {
  // A destination has no code, and decodes the source's.
  const code = node.code || network.nodes[node.helps || network.source].code;
  const facts = [["Role", ROLES[node.role] + (node.helps ? `, helps ${node.helps}` : "")]];
  if (code) {
    facts.push(["Code", `${code.name}: ${count(code.length)} bits, ` +
      `${count(code.payload_bits)} of payload`]);
    facts.push(["Rate", [figure(code.rate), node.modulation && node.modulation.toUpperCase()]
      .filter(Boolean).join(", ")]);
  }
  // A relay has those that it sends. For other nodes, these are the bins that a relay could send.
  const bins = node.bins || (code ? code.layers : []).flatMap(({ name, bin_bits: sizes }) =>
    Object.entries(sizes).map(([forward, bits]) => ({ layer: name, forward, bits })));
  if (node.sends && !bins.length) {
    facts.push(["Sends", node.sends.replace(/\n/g, " ").replace(/,$/, "")]);
  } else {
    const sizes = bins.map((bin) => `${count(bin.bits)} bits (layer ${bin.layer}, ${bin.forward})`);
    facts.push([node.role === "relay" ? "Sends bins" : "Code's bins", sizes.join("; ") || "none"]);
  }
  if (typeof measured.relay_bits_per_frame === "number") {
    facts.push(["Sent", `${figure(measured.relay_bits_per_frame)} bits a frame` +
      (node.on_demand ? ", on demand" : "")]);
  }
  return facts;
}

/**
 * What the node decodes; for the source, who decodes it.
 * @param {Network} network
 * @param {string} name
 * @param {Period} period
 */
function errorRatesOf(network, name, period) {
  return orderOf(network).flatMap((receiver) =>
    Object.entries((period.nodes[receiver] || {}).decodes || {})
      .filter(([sender, { frames }]) => frames > 0 && sender in network.nodes &&
        name === (name === network.source ? sender : receiver))
      .map(([sender, { frames, fer, ber, mean_iterations: iterations }]) => [
        `${sender} at ${receiver}`, count(frames), percent(fer),
        ber ? ber.toExponential(1) : figure(ber), figure(iterations)]));
}

/**
 * @param {string} name
 * @param {Actions} actions
 */
function buildPosition(name, actions) {
  const fields = [{ text: "Position" }, { unit: "m" }].map((label, axis) => {
    const key = `nodes.${name}.position.${axis}`;
    const field = numberField(key, label, (value) => actions.send({ set: { [key]: value } }));
    updates.push((node) => field.show((node.position || [])[axis]));
    return field.element;
  });
  return html("div", { class: "row" }, ...fields);
}

/**
 * @param {string} name
 * @param {Scheme[]} schemes
 * @param {Actions} actions
 */
function buildRelay(name, schemes, actions) {
  const names = Object.fromEntries(schemes.map((scheme) => [scheme.name, scheme.name]));
  const choice = choiceField(`nodes.${name}.forward`, "Scheme", names, (value) => {
    const scheme = schemes.find((one) => one.name === value);
    if (scheme) actions.send(changeScheme(latest, name, scheme));
  });
  updates.push((node) => choice.show(node.forward || ""));
  const remove = html("button", { id: "remove-relay", type: "button" }, `Remove ${name}`);
  remove.addEventListener("click", () => actions.send({ unset: [`nodes.${name}`] }));
  return html("div", { class: "row" }, choice.element, remove);
}

/**
 * @param {string} name
 * @param {Scheme[]} all
 * @param {Actions} actions
 */
function build(name, all, actions) {
  const node = latest.nodes[name], names = orderOf(latest);
  const schemes = node.helps ? schemesFor(all, latest.nodes[node.helps]) : [];
  const shape = JSON.stringify([names, name, Boolean(node.position), schemes]);
  if (shape === built) return;
  built = shape;
  updates = [];
  const focused = byId("node-names").contains(document.activeElement);
  const buttons = names.map((one) => {
    const button = html("button", { "aria-pressed": String(one === name) }, one);
    button.addEventListener("click", () => actions.chooseNode(one));
    return button;
  });
  byId("node-names").replaceChildren(...buttons);
  if (focused) buttons[names.indexOf(name)].focus();
  byId("node-controls").replaceChildren(
    schemes.length ? buildRelay(name, schemes, actions) : "",
    node.position ? buildPosition(name, actions) : "");
}

/**
 * @param {Network} network
 * @param {Period} period
 * @param {string} name
 * @param {Setup} setup
 * @param {Actions} actions
 */
export function showNode(network, period, name, setup, actions) {
  latest = network;
  const node = network.nodes[name];
  build(name, setup.schemes, actions);
  for (const update of updates) update(node);
  byId("no-daemon").hidden =
    node.role !== "relay" || node.state !== "absent" || setup.starts_relays;
  for (const place of byId("no-daemon").querySelectorAll(".relay-name")) write(place, name);
  const host = node.host.includes(":") ? `[${node.host}]` : node.host;
  write(byId("relay-address"), `${host}:${node.port}`);

  const facts = factsOf(network, node, period.nodes[name] || {});
  const rates = errorRatesOf(network, name, period);
  if (listed === JSON.stringify([facts, rates])) return;
  listed = JSON.stringify([facts, rates]);
  byId("node-facts").replaceChildren(
    ...facts.flatMap(([term, text]) => [html("dt", {}, term), html("dd", {}, text)]));
  byId("node-errors").replaceChildren(...rates.length
    ? rates.map((row) => html("tr", {}, ...row.map((text) => html("td", {}, text))))
    : [html("tr", {}, html("td", { colspan: 5, class: "quiet" }, "Nothing was decoded."))]);
}
