// Where the graph's nodes and tags go.

/** @typedef {{x: number, y: number, width: number, height: number}} Box around its centre */

export const ROOMY_NODES = 6;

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
 * Where the line from one box's centre to another's leaves the first.
 * @param {Box} box
 * @param {Box} toward
 */
export function rimOf(box, toward) {
  const dx = toward.x - box.x, dy = toward.y - box.y;
  const part = Math.min((box.width / 2 + 2) / Math.abs(dx), (box.height / 2 + 2) / Math.abs(dy));
  return { x: box.x + dx * part, y: box.y + dy * part };
}

/**
 * A place for a tag on the line between two boxes that overlaps none of `taken`, if there is one.
 * @param {Box} from
 * @param {Box} to
 * @param {number} width
 * @param {Box[]} taken
 * @param {number} preferred how far along the line, from 0 to 1
 */
export function placeTag(from, to, width, taken, preferred) {
  return [0, 0.08, -0.08, 0.16, -0.16, -0.24, -0.32]
    .map((shift) => preferred + shift)
    .map((part) => ({ width, height: 20,
      x: from.x + (to.x - from.x) * part, y: from.y + (to.y - from.y) * part }))
    .find((tag) => taken.every((box) =>
      Math.abs(box.x - tag.x) > (box.width + tag.width) / 2 + 2 ||
      Math.abs(box.y - tag.y) > (box.height + tag.height) / 2 + 2));
}
