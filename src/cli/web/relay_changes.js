// The changes that add a relay, or give one another scheme. A scheme may need another kind of
// link, so each change comes with the links that it needs.
import { keyOf } from "./dom.js";
import { positionsOf } from "./map.js";

/** @typedef {Record<string, unknown>} Settings */

/**
 * The links that a scheme made another kind, as they were, so that the next scheme can undo it.
 * @type {Map<string, Link>}
 */
const formerLinks = new Map();

/**
 * A radio link's channel, as keys of a topology.
 * @param {Link} link
 */
function channelOf(link) {
  if (link.kind === "digital") return { digital: true };
  if (link.kind === "erasure") return { erasure: link.erasure };
  /** @type {Settings} */
  const channel = link.from_distance ? {} : { snr_db: link.snr_db };
  if (link.fading !== "none") {
    channel.fading = { kind: link.fading, ...link.fading === "rician" && { k_db: link.k_db },
      ...link.blocks !== 1 && { blocks: link.blocks } };
  }
  return channel;
}

/**
 * The best link of this sender, which new radio links copy.
 * @param {Network} network
 * @param {string} sender
 */
function modelLink(network, sender) {
  const worth = (/** @type {Link} */ link) =>
    link.kind === "digital" ? -Number.MAX_VALUE : link.snr_db || -(link.erasure || 0);
  return network.links.filter((link) => link.from === sender)
    .sort((a, b) => worth(b) - worth(a))[0];
}

/**
 * The layers of a node's code of which this scheme can make a bin.
 * @param {NetworkNode} helped
 * @param {Scheme} scheme
 */
function layersFor(helped, scheme) {
  return (helped.code ? helped.code.layers : []).filter((layer) => scheme.name in layer.bin_bits)
    .map((layer) => layer.name);
}

/**
 * Those that a relay of this node could use. The testbed has the last word.
 * @param {Scheme[]} schemes
 * @param {NetworkNode} helped
 */
export function schemesFor(schemes, helped) {
  return schemes.filter((scheme) => scheme.gives !== "bins" || layersFor(helped, scheme).length);
}

/**
 * Bins cross a radio link only under a code of the relay's own.
 * @param {Scheme} scheme
 * @param {NetworkNode | undefined} relay
 */
function linksNeeded(scheme, relay) {
  return scheme.gives === "bins" && !(relay && relay.code && relay.code.own)
    ? "digital" : scheme.links;
}

/**
 * New settings for those of the relay's links that are not of the kind needed.
 * @param {Network} network
 * @param {string} name
 * @param {Scheme["links"]} needed
 */
function fitLinks(network, name, needed) {
  /** @type {Settings} */
  const set = {};
  const model = modelLink(network, network.nodes[name].helps || network.source);
  for (const link of network.links.filter(({ from }) => from === name)) {
    const key = keyOf(link), former = formerLinks.get(key), digital = link.kind === "digital";
    const undoes = former && (former.kind === "digital") !== digital;
    if (needed === "any" ? !undoes : (needed === "digital") === digital) continue;
    if (!undoes) formerLinks.set(key, link);
    const like = undoes ? former
      : { ...model, from_distance: model.from_distance && link.distance_m !== null };
    set[key] = { ...digital ? channelOf(like) : { digital: true },
      ...link.delay_ms && { delay_ms: link.delay_ms }, ...link.down && { down: true } };
  }
  return set;
}

/**
 * @param {Network} network
 * @param {string} name
 * @param {Scheme} scheme
 * @returns {Change}
 */
export function changeScheme(network, name, scheme) {
  const relay = network.nodes[name], helps = relay.helps || network.source, key = `nodes.${name}`;
  /** @type {Settings} */
  const set = { [`${key}.forward`]: scheme.name };
  const unset = scheme.decodes ? [] : [`${key}.modulation`];
  if (scheme.gives === "bins") {
    const layers = layersFor(network.nodes[helps], scheme);
    const kept = (relay.bins || []).map((bin) => bin.layer).filter((one) => layers.includes(one));
    unset.push(`${key}.layer`);
    set[`${key}.layers`] = kept.length ? kept : layers.slice(0, 1);
  } else if (!Object.values(network.nodes).some((node) => node.helps === name)) {
    unset.push(`${key}.code`); // it was made for the bins, or is the helped node's anyway
  }
  return { set: { ...set, ...fitLinks(network, name, linksNeeded(scheme, relay)) }, unset };
}

/**
 * Half way to the recorder, and as far to the side as it takes to be clear of the other nodes.
 * @param {Network} network
 * @param {Map<string, number[]>} positions
 */
function freePosition(network, positions) {
  const [[x0, y0], [x1, y1]] = [network.source, network.recorder].map(
    (name) => positions.get(name) || [0, 0]);
  const [dx, dy] = x0 === x1 && y0 === y1 ? [1, 0] : [x1 - x0, y1 - y0];
  const gap = Math.hypot(dx, dy) / 7;
  for (let i = 0; ; i++) {
    const side = 0.2 * Math.ceil(i / 2) * (i % 2 ? 1 : -1);
    const [x, y] = [x0 + dx / 2 - dy * side, y0 + dy / 2 + dx * side];
    if ([...positions.values()].every(([a, b]) => Math.hypot(a - x, b - y) > gap))
      return [x, y].map((metres) => Number(metres.toPrecision(9)));
  }
}

/**
 * A relay that hears the source, and sends to every destination.
 * @param {Network} network
 * @param {string} name
 * @param {Scheme} scheme
 * @param {string} address empty for the default
 * @returns {Change}
 */
export function addRelay(network, name, scheme, address) {
  const positions = positionsOf(network), model = modelLink(network, network.source);
  const radio = channelOf({ ...model, from_distance: Boolean(positions) && model.from_distance });
  const needed = linksNeeded(scheme, undefined);
  // On a map, a relay's place should matter on both of its hops.
  const byRadio = needed === "radio" || (needed === "any" && positions);
  const receivers = Object.keys(network.nodes).filter((one) => network.nodes[one].role === "dest");
  for (const one of receivers) formerLinks.delete(`nodes.${name}.to.${one}`);
  const relay = { role: "relay", helps: network.source, forward: scheme.name,
    ...address && { address },
    ...scheme.gives === "bins" && { layer: layersFor(network.nodes[network.source], scheme)[0] },
    ...positions && { position: freePosition(network, positions) },
    to: Object.fromEntries(receivers.map((one) => [one, byRadio ? radio : { digital: true }])) };
  return { set: { [`nodes.${name}`]: relay, [`nodes.${network.source}.to.${name}`]: radio } };
}
