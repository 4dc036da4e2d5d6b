// The network as a graph.
import { byId, decibels, figure, keyOf, marginOf, nameOf, percent, svg, verdictOf,
  write } from "./dom.js";
import { ROOMY_NODES, placeNodes, placeTag, rimOf } from "./layout.js";

/** @typedef {import("./layout.js").Box} Box */

const ROLES = { source: "source", relay: "relay", dest: "destination" };
const CROWDED_ROOM_PER_NODE = 48;
const ruler = /** @type {CanvasRenderingContext2D} */ (
  document.createElement("canvas").getContext("2d"));
let drawn = "";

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
function longTagOf(link) {
  if (link.state === "down" || link.state === "absent") return verdictOf(link);
  const short = shortTagOf(link), parts = [];
  if (link.kind === "erasure") parts.push(`${short} erased`);
  if (link.kind === "radio") parts.push(`${decibels(link.snr_db || 0)} dB (${short})`);
  if (link.fading && link.fading !== "none") parts.push("fading");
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
 * @param {Box} from
 * @param {Box} to
 * @param {boolean} chosen
 */
function drawEdge(link, from, to, chosen) {
  const start = rimOf(from, to), end = rimOf(to, from);
  const angle = Math.atan2(end.y - start.y, end.x - start.x);
  const ends = { x1: start.x, y1: start.y,
    x2: end.x - 7 * Math.cos(angle), y2: end.y - 7 * Math.sin(angle) };
  const title = `${nameOf(link)}: ${verdictOf(link)}`;
  return svg("g",
    { "class": `edge ${link.kind} ${link.state}${chosen ? " chosen" : ""}`,
      "data-link": keyOf(link), "tabindex": 0, "role": "button", "aria-label": title },
    svg("title", {}, title),
    svg("line", { class: "halo", ...ends }),
    svg("line", { class: "wire", ...ends }),
    svg("path", { class: "head", d: "M0 0l-10 4.5v-9z",
      transform: `translate(${end.x} ${end.y}) rotate(${angle * 180 / Math.PI})` }));
}

/**
 * @param {string} name
 * @param {NetworkNode} node
 * @param {Box} box
 * @param {{failing: boolean, roomy: boolean}} look
 */
function drawNode(name, node, box, { failing, roomy }) {
  const note = { up: failing ? "failing" : ROLES[node.role], down: "switched off",
    absent: "not connected" }[node.state];
  return svg("g", { "class": `node ${node.state}${failing ? " failing" : ""}`, "data-node": name },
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
 * @param {Network} network
 * @param {string[]} failing
 * @param {string} chosen
 * @param {{width: number, height: number}} room
 */
function draw(network, failing, chosen, room) {
  const roomy = Object.keys(network.nodes).length <= ROOMY_NODES;
  write(byId("graph-note"), roomy ? "each radio link's SNR, and its margin over what the code needs"
    : "each radio link's margin over what the code needs, in dB");
  const boxes = placeNodes(network, room, (name) => ({
    width: Math.max(widthOf(shorten(name, roomy), 13) + 18, roomy ? 96 : 38),
    height: roomy ? 44 : 26,
  }));
  const boxOf = (/** @type {string} */ name) => /** @type {Box} */ (boxes.get(name));
  const taken = [...boxes.values()], edges = [], tags = [];
  for (const link of network.links) {
    const from = boxOf(link.from), to = boxOf(link.to);
    edges.push(drawEdge(link, from, to, keyOf(link) === chosen));
    const { text, box } = [roomy ? longTagOf(link) : "", shortTagOf(link)]
      .map((tag) => ({ text: tag,
        box: tag && placeTag(from, to, widthOf(tag, 12) + 12, taken, roomy ? 0.5 : 0.68) }))
      .find((tag) => tag.box) || {};
    if (!text || !box) continue;
    taken.push(box);
    tags.push(svg("g", { "class": `tag ${link.kind} ${link.state}`, "data-link": keyOf(link) },
      outline(box, 5), svg("text", { x: box.x, y: box.y }, text)));
  }
  return [...edges, ...tags, ...Object.entries(network.nodes).map(([name, node]) =>
    drawNode(name, node, boxOf(name), { failing: failing.includes(name), roomy }))];
}

/**
 * @param {Status} status
 * @param {string} chosen the key of the link to stress
 */
export function showGraph(status, chosen) {
  const { network, recent } = status, graph = byId("graph");
  const failing = Object.keys(recent.nodes).filter((name) =>
    Object.values(recent.nodes[name].decodes || {}).some((own) => 2 * own.failed > own.frames));
  // A crowded graph is drawn larger than its place, and scaled down.
  const needed = Math.max(520, CROWDED_ROOM_PER_NODE * Object.keys(network.nodes).length);
  const zoom = Math.max(1, needed / graph.clientWidth);
  const room = { width: graph.clientWidth * zoom, height: graph.clientHeight * zoom };
  const state = JSON.stringify([network, failing, chosen, room]);
  if (state === drawn || !room.height) return;
  drawn = state;
  const focused = graph.contains(document.activeElement);
  graph.setAttribute("viewBox", `0 0 ${room.width} ${room.height}`);
  graph.replaceChildren(...draw(network, failing, chosen, room));
  const edge = graph.querySelector(".chosen");
  if (focused && edge instanceof SVGElement) edge.focus({ preventScroll: true });
}

/** @param {(key: string) => void} choose is told of the link that the user picks */
export function watchGraph(choose) {
  /** @param {Event} event */
  function pick(event) {
    const part = /** @type {Element} */ (event.target).closest("[data-link]");
    if (part) choose(part.getAttribute("data-link") || "");
  }
  byId("graph").addEventListener("click", pick);
  byId("graph").addEventListener("keydown", (event) => event.key === "Enter" && pick(event));
}
