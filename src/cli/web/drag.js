// Moves a node on the map, with the pointer or the arrow keys.
import { byId } from "./dom.js";
import { roundLength, toMetres, toPixels } from "./map.js";

// After a drop, a status may still hold the place from before. After this long the status wins, so
// a node whose move was refused goes back.
const SETTLE_MS = 1500;
const LEAST_DRAG_PIXELS = 4, ARROW_PIXELS = 10;
/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const graph = /** @type {SVGSVGElement} */ (/** @type {Element} */ (byId("graph")));

/** @type {import("./map.js").View | undefined} */
let view;
/** @type {Map<string, number[]> | undefined} */
let positions;
/** @type {{name: string, position: number[], held: boolean} | undefined} */
let move;
/** @type {{name: string, pointer: DOMPoint, centre: {x: number, y: number}} | undefined} */
let grip;
let settleTimer = 0;

/** Where the user has put a node, which the testbed may not know yet. */
export function currentMove() {
  return move;
}

/**
 * Says what is drawn now. Both are undefined when that is no map.
 * @param {import("./map.js").View | undefined} drawnView
 * @param {Map<string, number[]> | undefined} drawnPositions
 */
export function followView(drawnView, drawnPositions) {
  view = drawnView;
  positions = drawnPositions;
}

/** @param {PointerEvent} event */
function pointOf({ clientX, clientY }) {
  return new DOMPoint(clientX, clientY).matrixTransform(
    /** @type {DOMMatrix} */ (graph.getScreenCTM()).inverse());
}

/** @param {Event} event */
function nodeAt(event) {
  const part = /** @type {Element} */ (event.target).closest("[data-node]");
  const name = part && part.getAttribute("data-node") || "";
  const position = positions && positions.get(name);
  return position && { name, position };
}

/** @param {Actions} actions */
export function watchMoves(actions) {
  /**
   * @param {string} name
   * @param {number[]} position
   */
  function moveTo(name, position) {
    clearTimeout(settleTimer);
    const isNew = !move || move.name !== name || move.position.join() !== position.join();
    move = { name, position, held: true };
    if (isNew) actions.send({ set: { [`nodes.${name}.position`]: position } });
    actions.redraw();
  }
  function release() {
    grip = undefined;
    if (!move || !move.held) return;
    move.held = false;
    actions.redraw();
    settleTimer = setTimeout(() => {
      move = undefined;
      actions.redraw();
    }, SETTLE_MS);
  }
  graph.addEventListener("pointerdown", (event) => {
    const node = nodeAt(event);
    if (!node || !view || event.button !== 0 || !actions.mayChange()) return;
    grip = { name: node.name, pointer: pointOf(event), centre: toPixels(view, node.position) };
    graph.setPointerCapture(event.pointerId); // the node's own element is replaced as it moves
  });
  graph.addEventListener("pointermove", (event) => {
    if (!grip || !view) return;
    const now = pointOf(event), dx = now.x - grip.pointer.x, dy = now.y - grip.pointer.y;
    if ((move && move.held) || Math.hypot(dx, dy) >= LEAST_DRAG_PIXELS)
      moveTo(grip.name, toMetres(view, { x: grip.centre.x + dx, y: grip.centre.y + dy }));
  });
  graph.addEventListener("pointerup", release);
  graph.addEventListener("pointercancel", release);
  graph.addEventListener("keydown", (event) => {
    const node = nodeAt(event), way = ARROWS[event.key];
    if (!node || !way || !view || !actions.mayChange()) return;
    event.preventDefault();
    const step = roundLength(view, ARROW_PIXELS);
    actions.chooseNode(node.name); // it then keeps the focus
    moveTo(node.name,
      node.position.map((metres, axis) => Number((metres + way[axis] * step).toPrecision(12))));
    release();
  });
}
