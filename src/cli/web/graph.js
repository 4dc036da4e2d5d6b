// The network as a graph.
import { currentMove, followView } from "./drag.js";
import { byId, decibels, figure, keyOf, marginOf, nameOf, percent, svg, verdictOf,
  write } from "./dom.js";
import { ROOMY_NODES, findWay, placeNodes, placeTag, visiblePart } from "./layout.js";
import { chooseView, drawGrid, positionsOf, toPixels } from "./map.js";

/** @typedef {import("./layout.js").Box} Box */

const ROLES = { source: "source", relay: "relay", dest: "destination" };
const CROWDED_ROOM_PER_NODE = 48;
const ruler = /** @type {CanvasRenderingContext2D} */ (
  document.createElement("canvas").getContext("2d"));
let drawn = "";
/** @type {import("./map.js").View | undefined} */
let view;

/**
 * @param {string} text
 * @param {number} size
 */
function widthOf(text, size) {
  ruler.font = `600 ${size}px ${getComputedStyle(document.body).fontFamily}`;
  return ruler.measureText(text).width;
}

/** @param {Link} link */
function shortTagOf(link) {
  if (link.state === "down" || link.state === "absent") return "";
  if (link.kind === "erasure") return percent(link.erasure || 0);
  return marginOf(link);
}

/** @param {Link} link */
function snrTagOf(link) {
  return link.kind === "radio" && link.state !== "down" && link.state !== "absent"
    ? `${decibels(link.snr_db || 0)} dB` : "";
}

/** @param {Link} link */
function longTagOf(link) {
  if (link.state === "down" || link.state === "absent") return verdictOf(link);
  const short = shortTagOf(link), parts = [];
  if (link.kind === "erasure") parts.push(`${short} erased`);
  if (link.kind === "radio") parts.push(short ? `${snrTagOf(link)} (${short})` : snrTagOf(link));
  if (link.fading && link.fading !== "none" && !view) parts.push("fading");
  if (link.delay_ms) parts.push(figure(link.delay_ms, " ms"));
  if (link.loss) parts.push(`${percent(link.loss)} lost`);
  return parts.join(" · ");
}

/**
 * @param {Box} box
 * @param {number} radius
 */
function outline(box, radius) {
  const { width, height } = box;
  return svg("rect", { x: box.x - width / 2, y: box.y - height / 2, width, height, rx: radius });
}

/**
 * @param {Link} link
 * @param {{x: number, y: number}[]} points
 * @param {boolean} chosen
 */
function drawEdge(link, points, chosen) {
  if (points.length < 2) return ""; // its nodes overlap
  const [before, end] = points.slice(-2);
  const angle = Math.atan2(end.y - before.y, end.x - before.x);
  const shaft = points.filter(({ x, y }) => Math.hypot(x - end.x, y - end.y) >= 5)
    .map(({ x, y }) => `${x.toFixed(2)},${y.toFixed(2)}`).join(" ");
  const title = `${nameOf(link)}: ${verdictOf(link)}`;
  return svg("g",
    { "class": `edge ${link.kind} ${link.state}${chosen ? " chosen" : ""}`,
      "data-link": keyOf(link), "tabindex": 0, "role": "button", "aria-label": title },
    svg("title", {}, title),
    svg("polyline", { class: "halo", points: shaft }),
    svg("polyline", { class: "wire", points: shaft }),
    svg("path", { class: "head", d: "M0 0l-10 4.5v-9z",
      transform: `translate(${end.x} ${end.y}) rotate(${angle * 180 / Math.PI})` }));
}

/**
 * @param {string} name
 * @param {NetworkNode} node
 * @param {Box} box
 * @param {{failing: boolean, roomy: boolean, chosen: boolean}} look
 */
function drawNode(name, node, box, { failing, roomy, chosen }) {
  const note = { up: failing ? "failing" : node.forward || ROLES[node.role], down: "switched off",
    absent: "not connected" }[node.state];
  return svg("g",
    { "class": `node ${node.state}${failing ? " failing" : ""}${chosen ? " chosen" : ""}`,
      "data-node": name, "tabindex": 0, "role": "button" },
    svg("title", {}, `${name}: ${note}`),
    outline(box, node.role === "relay" ? box.height / 2 : 6),
    svg("text", { x: box.x, y: box.y - (roomy ? 7 : 0) }, shorten(name, roomy)),
    roomy ? svg("text", { class: "role", x: box.x, y: box.y + 9 }, note) : "");
}

/**
 * Names tend to differ at their ends.
 * @param {string} name
 * @param {boolean} roomy
 */
function shorten(name, roomy) {
  const most = roomy ? 20 : 7, kept = (most - 1) >> 1;
  return name.length > most ? `${name.slice(0, kept)}…${name.slice(-kept)}` : name;
}

/**
 * On a map if every node has a position. The map holds still under a node that is being moved.
 * @param {Network} network
 * @param {import("./map.js").Room} room
 * @param {(name: string) => {width: number, height: number}} sizeOf
 * @returns {Map<string, Box>}
 */
function place(network, room, sizeOf) {
  const positions = positionsOf(network), move = currentMove();
  if (positions && move && positions.has(move.name)) positions.set(move.name, move.position);
  const scaled = positions &&
    (view && move && move.held ? view : chooseView(view, [...positions.values()], room));
  followView(view = scaled, positions);
  if (!positions || !scaled) return placeNodes(network, room, sizeOf);
  return new Map([...positions].map(
    ([name, position]) => [name, { ...sizeOf(name), ...toPixels(scaled, position) }]));
}

/**
 * @param {Network} network
 * @param {string[]} failing
 * @param {Choice} chosen
 * @param {import("./map.js").Room} room
 */
function draw(network, failing, chosen, room) {
  const roomy = Object.keys(network.nodes).length <= ROOMY_NODES;
  const boxes = place(network, room, (name) => ({
    width: Math.max(widthOf(shorten(name, roomy), 13) + 18, roomy ? 96 : 38),
    height: roomy ? 44 : 26,
  }));
  write(byId("graph-note"), (roomy
    ? "each radio link's SNR, and its margin over what the code needs"
    : "each radio link's margin over what the code needs, in dB") +
    (view ? "; drag a node to move it" : ""));
  const boxOf = (/** @type {string} */ name) => /** @type {Box} */ (boxes.get(name));
  const taken = [...boxes.values()], edges = [], tags = [];
  for (const link of network.links) {
    const from = boxOf(link.from), to = boxOf(link.to);
    const way = findWay(from, to,
      view ? [...boxes.values()].filter((box) => box !== from && box !== to) : []);
    edges.push(drawEdge(link, visiblePart(way, from, to), keyOf(link) === chosen.link));
    const { text, box } = (roomy ? [longTagOf(link), view ? snrTagOf(link) : ""] : [])
      .concat(shortTagOf(link))
      .map((tag) => ({ text: tag, box: tag && placeTag(way, widthOf(tag, 12) + 12, taken,
        roomy ? 0.5 : 0.68, view && tag !== longTagOf(link) ? [0, 36, -36, 56, -56] : [0]) }))
      .find((tag) => tag.box) || {};
    if (!text || !box) continue;
    taken.push(box);
    tags.push(svg("g", { "class": `tag ${link.kind} ${link.state}`, "data-link": keyOf(link) },
      outline(box, 5), svg("text", { x: box.x, y: box.y }, text)));
  }
  return [view ? drawGrid(view) : "", ...edges, ...tags,
    ...Object.entries(network.nodes).map(([name, node]) => drawNode(name, node, boxOf(name),
      { failing: failing.includes(name), roomy, chosen: name === chosen.node }))];
}

/**
 * @param {Status} status
 * @param {Choice} chosen the link or the node to stress
 */
export function showGraph(status, chosen) {
  const { network, recent } = status, graph = byId("graph");
  const failing = Object.keys(recent.nodes).filter((name) =>
    Object.values(recent.nodes[name].decodes || {}).some((own) => 2 * own.failed > own.frames));
  // A crowded graph is drawn larger than its place, and scaled down.
  const needed = Math.max(520, CROWDED_ROOM_PER_NODE * Object.keys(network.nodes).length);
  const zoom = Math.max(1, needed / graph.clientWidth);
  const room = { width: graph.clientWidth * zoom, height: graph.clientHeight * zoom };
  const state = JSON.stringify([network, failing, chosen, room, currentMove()]);
  if (state === drawn || !room.height) return;
  drawn = state;
  const focused = graph.contains(document.activeElement);
  graph.setAttribute("viewBox", `0 0 ${room.width} ${room.height}`);
  graph.replaceChildren(...draw(network, failing, chosen, room));
  graph.classList.toggle("map", Boolean(view));
  const part = graph.querySelector(".chosen");
  if (focused && part instanceof SVGElement) part.focus({ preventScroll: true });
}

/** @param {Actions} actions are told of the link or the node that the user picks */
export function watchGraph(actions) {
  /** @param {Event} event */
  function pick(event) {
    const part = /** @type {Element} */ (event.target).closest("[data-link], [data-node]");
    if (!(part instanceof SVGElement)) return;
    if (part.dataset.link) actions.chooseLink(part.dataset.link);
    else actions.chooseNode(part.dataset.node || "");
  }
  // Not at the click: the graph may be drawn anew between the press and the release.
  byId("graph").addEventListener("pointerdown", pick);
  byId("graph").addEventListener("keydown", (event) => event.key === "Enter" && pick(event));
}
