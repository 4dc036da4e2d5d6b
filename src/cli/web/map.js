// A network whose nodes all have a position, drawn to scale.
import { figure, svg } from "./dom.js";

/**
 * @typedef {{width: number, height: number}} Room
 * @typedef {{x: number, y: number, scale: number, room: Room}} View
 *   the place in metres that lies in the room's middle, and the pixels for each metre
 */

const FIT_MARGIN = { x: 130, y: 70 }, EDGE_MARGIN = { x: 50, y: 24 }, LEAST_GRID_PIXELS = 45;

/**
 * Each node's position, unless one has none.
 * @param {Network} network
 */
export function positionsOf(network) {
  const placed = Object.entries(network.nodes).filter(([, node]) => node.position);
  if (placed.length < Object.keys(network.nodes).length) return undefined;
  return new Map(placed.map(([name, node]) => [name, /** @type {number[]} */ (node.position)]));
}

/**
 * @param {View} view
 * @param {number[]} position
 */
export function toPixels({ x, y, scale, room }, position) {
  return { x: room.width / 2 + (position[0] - x) * scale,
    y: room.height / 2 - (position[1] - y) * scale };
}

/**
 * The smallest of 1, 2, 5, 10, ... metres that spans so many pixels.
 * @param {View} view
 * @param {number} pixels
 */
export function roundLength(view, pixels) {
  const least = pixels / view.scale, decade = 10 ** Math.floor(Math.log10(least));
  return decade * ([1, 2, 5].find((factor) => factor * decade >= least) || 10);
}

/**
 * Rounded, since a drag is no more exact than a few pixels.
 * @param {View} view
 * @param {{x: number, y: number}} point
 */
export function toMetres(view, point) {
  const { x, y, scale, room } = view, step = roundLength(view, 3);
  const inside = (/** @type {number} */ value, /** @type {number} */ size) =>
    Math.min(Math.max(value, 0), size) - size / 2;
  return [x + inside(point.x, room.width) / scale, y - inside(point.y, room.height) / scale]
    .map((metres) => Number((Math.round(metres / step) * step).toPrecision(12)));
}

/**
 * The view stays while it shows every node well, so that a node stays where it was dropped.
 * @param {View | undefined} before
 * @param {number[][]} positions
 * @param {Room} room
 * @returns {View}
 */
export function chooseView(before, positions, room) {
  const [xs, ys] = [0, 1].map((axis) => positions.map((position) => position[axis]))
    .map((values) => ({ low: Math.min(...values), high: Math.max(...values) }));
  const fit = Math.min(
    Math.max(room.width - 2 * FIT_MARGIN.x, room.width * 0.7) / (xs.high - xs.low),
    Math.max(room.height - 2 * FIT_MARGIN.y, room.height / 2) / (ys.high - ys.low));
  const scale = Number.isFinite(fit) ? fit : 1;
  const stays = before && before.room.width === room.width && before.room.height === room.height &&
    before.scale > scale / 3 && positions.map((position) => toPixels(before, position)).every(
    ({ x, y }) => Math.abs(x - room.width / 2) <= room.width / 2 - EDGE_MARGIN.x &&
      Math.abs(y - room.height / 2) <= room.height / 2 - EDGE_MARGIN.y);
  return stays ? before : { x: (xs.low + xs.high) / 2, y: (ys.low + ys.high) / 2, scale, room };
}

/**
 * Grid lines, and the length of one square.
 * @param {View} view
 */
export function drawGrid(view) {
  const { width, height } = view.room, metres = roundLength(view, LEAST_GRID_PIXELS);
  const gap = metres * view.scale, origin = toPixels(view, [0, 0]);
  const linesAt = (/** @type {number} */ zero, /** @type {number} */ size) => Array.from(
    { length: Math.ceil(size / gap) }, (_, i) => (zero % gap + gap) % gap + i * gap);
  const xs = linesAt(origin.x, width);
  const lines = [...xs.map((x) => `M${x} 0V${height}`),
    ...linesAt(origin.y, height).map((y) => `M0 ${y}H${width}`)];
  return svg("g", { class: "grid" }, svg("path", { d: lines.join("") }),
    svg("path", { class: "scale", d: `M${xs[0]} ${height - 10}v5h${gap}v-5` }),
    svg("text", { x: xs[0] + gap / 2, y: height - 15 }, figure(metres, " m")));
}
