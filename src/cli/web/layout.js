// Where the graph's nodes and tags go.

/** @typedef {{x: number, y: number, width: number, height: number}} Box around its centre */

/** @typedef {(part: number) => {x: number, y: number}} Way from 0 to 1 */

export const ROOMY_NODES = 6;
const PARTS = Array.from({ length: 201 }, (_, i) => i / 200);

/**
 * A few nodes lie on an arch from the source to the destinations, so that no link crosses a node.
 * Many lie on an arch around the source, whose links are then spokes.
 * @param {Network} network
 * @param {{width: number, height: number}} room
 * @param {(name: string) => {width: number, height: number}} sizeOf
 * @returns {Map<string, Box>}
 */
export function placeNodes(network, room, sizeOf) {
  const rank = { source: 0, relay: 1, dest: 2 };
  const order = orderOf(network);
  const names = [...order].sort(
    (a, b) => rank[network.nodes[a].role] - rank[network.nodes[b].role]);
  const margin = Math.max(...names.map((name) => sizeOf(name).width)) / 2 + 12;
  const roomy = names.length <= ROOMY_NODES;
  const reach = Math.min(room.width / 2 - margin, roomy ? 200 + 50 * names.length : Infinity);
  const base = names.length === 2 ? room.height / 2 : room.height - (roomy ? 44 : 26);
  const arch = spaceEvenly(names.length - (roomy ? 0 : 1), reach, base - (roomy ? 36 : 20));
  const places = roomy ? arch : [{ x: 0, y: 0 }, ...arch];
  return new Map(names.map((name, i) => [
    name, { ...sizeOf(name), x: room.width / 2 + places[i].x, y: base - places[i].y }]));
}

/**
 * Senders before their receivers, and otherwise r2 before r10.
 * @param {Network} network
 */
export function orderOf(network) {
  const left = Object.keys(network.nodes).sort(
    (a, b) => a.localeCompare(b, "en", { numeric: true }));
  const order = [];
  while (left.length) {
    const free = left.findIndex(
      (name) => !network.links.some((link) => link.to === name && left.includes(link.from)));
    order.push(...left.splice(free, 1));
  }
  return order;
}

/**
 * Points at equal distances along half an ellipse, from left to right.
 * @param {number} count
 * @param {number} reach
 * @param {number} rise
 */
function spaceEvenly(count, reach, rise) {
  const steps = 720;
  const curve = [{ x: -reach, y: 0, length: 0 }];
  for (let i = 1; i <= steps; i++) {
    const last = curve[i - 1];
    const x = -reach * Math.cos(Math.PI * i / steps), y = rise * Math.sin(Math.PI * i / steps);
    curve.push({ x, y, length: last.length + Math.hypot(x - last.x, y - last.y) });
  }
  return Array.from({ length: count }, (_, i) => {
    const length = curve[steps].length * i / (count - 1);
    return curve.find((point) => point.length >= length - 1e-6) || curve[steps];
  });
}

/**
 * A link's way: a parabola whose middle lies `bend` pixels beside the straight line.
 * @param {Box} from
 * @param {Box} to
 * @param {number} bend
 * @returns {Way}
 */
function wayOf(from, to, bend) {
  const dx = to.x - from.x, dy = to.y - from.y, length = Math.hypot(dx, dy) || 1;
  return (part) => {
    const aside = 4 * part * (1 - part) * bend / length;
    return { x: from.x + dx * part - dy * aside, y: from.y + dy * part + dx * aside };
  };
}

/**
 * @param {Box} box
 * @param {{x: number, y: number}} point
 * @param {number} gap
 */
function covers(box, point, gap) {
  return Math.abs(point.x - box.x) < box.width / 2 + gap &&
    Math.abs(point.y - box.y) < box.height / 2 + gap;
}

/**
 * Straight, unless that would cross another node, as it does when three lie on a line.
 * @param {Box} from
 * @param {Box} to
 * @param {Box[]} others
 */
export function findWay(from, to, others) {
  const ways = [0, 40, -40, 80, -80].map((bend) => wayOf(from, to, bend));
  return ways.find((way) =>
    PARTS.every((part) => !others.some((box) => covers(box, way(part), 20)))) || ways[0];
}

/**
 * The points of a way that lie between the rims of its two nodes.
 * @param {Way} way
 * @param {Box} from
 * @param {Box} to
 */
export function visiblePart(way, from, to) {
  return PARTS.map(way).filter((point) => !covers(from, point, 1) && !covers(to, point, 1));
}

/**
 * A place for a tag that overlaps none of `taken`, if there is one: on its way, or just beside it.
 * @param {Way} way
 * @param {number} width
 * @param {Box[]} taken
 * @param {number} preferred how far along the way, from 0 to 1
 * @param {number[]} lifts how far above the way it may lie
 */
export function placeTag(way, width, taken, preferred, lifts) {
  return lifts.flatMap((lift) => [0, 0.08, -0.08, 0.16, -0.16, -0.24, -0.32]
    .map((shift) => way(preferred + shift))
    .map(({ x, y }) => ({ width, height: 20, x, y: y - lift })))
    .find((tag) => taken.every((box) =>
      Math.abs(box.x - tag.x) > (box.width + tag.width) / 2 + 2 ||
      Math.abs(box.y - tag.y) > (box.height + tag.height) / 2 + 2));
}
