// The monitor's page: it polls the API, and sends what the controls ask for.
import { Refusal, get, hasToken, keepToken, post, takeTokenFromAddress } from "./api.js";
import { showHistory, showIterations, showSamples } from "./charts.js";
import { orderedLinks, showControls } from "./controls.js";
import { byId, count, decibels, keyOf, nameOf, write } from "./dom.js";
import { watchMoves } from "./drag.js";
import { listDecoders, periodOf, showFigures } from "./figures.js";
import { showGraph, watchGraph } from "./graph.js";
import { showNewRelay, watchNewRelay } from "./new_relay.js";
import { showNode } from "./node_panel.js";
import { openTab, openTabName, watchTabs } from "./tabs.js";

const POLL_MS = 500, SEND_GAP_MS = 150, REFUSAL_SHOWN_MS = 8000, KEPT_POINTS = 1200;
const span = /** @type {HTMLSelectElement} */ (byId("span"));
const averaging = /** @type {HTMLSelectElement} */ (byId("window"));

/** @type {Status | undefined} */
let status;
/** @type {Setup | undefined} */
let setup;
/** @type {Point[]} */
let points = [];
let pointsSince = 0; // names the monitor's history, which a new run or a reset starts again
/** @type {Choice} */
const chosen = { link: "", node: "" };
const trouble = { testbed: "", refusal: "", refusalTimer: 0 };
/** @type {Map<string, Change>} The changes yet to be sent, of which a drag keeps only its last. */
const waiting = new Map();
let sending = false;

/** @param {number} ms */
function pause(ms) {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

function hasFinished() {
  return Boolean(status && status.finished);
}

function mayChange() {
  return hasToken() && !hasFinished();
}

function showAccess() {
  const text = trouble.refusal || trouble.testbed;
  write(byId("trouble"), text);
  byId("trouble").hidden = !text;
  byId("unlock").hidden = hasToken() || hasFinished();
  document.body.classList.toggle("locked", !mayChange());
  for (const controls of document.querySelectorAll("fieldset, #reset"))
    controls.toggleAttribute("disabled", !mayChange());
}

/** @param {string} text */
function showRefusal(text) {
  clearTimeout(trouble.refusalTimer);
  trouble.refusal = text;
  if (text) trouble.refusalTimer = setTimeout(() => showRefusal(""), REFUSAL_SHOWN_MS);
  showAccess();
}

/**
 * @param {Change} change
 * @param {"change" | "reset"} path
 */
async function submit(change, path = "change") {
  try {
    const { frame } = await post(path, change);
    if (typeof frame === "number") write(byId("outcome"), `Changed from frame ${count(frame)} on.`);
    showRefusal("");
    return true;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (error.code === 401) keepToken("");
    const refused = error.code >= 400 && error.code < 500;
    showRefusal(`${refused ? "Refused" : "Failed"}: ${error.message}`);
    return false;
  }
}

/** @param {Change} change */
async function send(change) {
  const keys = [...Object.keys(change.set || {}), ...change.unset || []].join();
  waiting.delete(keys);
  waiting.set(keys, change);
  if (sending) return;
  sending = true;
  for (const [next, due] of waiting) {
    waiting.delete(next);
    await submit(due);
    await pause(SEND_GAP_MS);
    await get("status").then(showStatus, () => {}); // so that the SNRs keep up with a drag
  }
  sending = false; // eslint-disable-line require-atomic-updates
}

/** @type {Actions} */
const actions = {
  send,
  async submit(change) {
    const made = await submit(change);
    await pause(SEND_GAP_MS);
    await get("status").then(showStatus, () => {});
    return made;
  },
  mayChange,
  redraw: showNetwork,
  chooseLink(key) {
    chosen.link = key;
    openTab("links-tab");
    showNetwork();
    const card = byId("links").querySelector(".chosen");
    if (card) card.scrollIntoView({ block: "nearest" });
  },
  chooseNode(name) {
    chosen.node = name;
    openTab("node-tab");
    showNetwork();
  },
};

function showNetwork() {
  if (!status || !setup) return;
  const { network } = status, links = orderedLinks(network);
  if (!links.some((link) => keyOf(link) === chosen.link)) chosen.link = keyOf(links[0]);
  // A relay that was just added stays chosen, though no status may have it yet.
  const node = Object.keys(network.nodes).includes(chosen.node) ? chosen.node : network.source;
  showGraph(status, openTabName() === "node-tab" ? { link: "", node } : { ...chosen, node: "" });
  showControls(network, chosen.link, actions);
  showNode(network, periodOf(status, averaging.value), node, setup, actions);
  showNewRelay(network, setup);
}

/** @param {Status} latest */
function showStatus(latest) {
  status = latest;
  const period = periodOf(latest, averaging.value);
  showFigures(latest, period);
  showIterations(listDecoders(latest.network, period));
  showNetwork();
}

/** @param {Status} latest */
function describeRefusals({ refusals = [], network }) {
  const lines = refusals.map(({ peer, reason }) =>
    `At ${network.recorder}, the connection with ${peer} is refused: ${reason}.`);
  return lines.length ? `${lines.join(" ")} Start all nodes from the same topology and keys.` : "";
}

/** @param {Status | undefined} ended */
function showFinished(ended) {
  byId("finished").hidden = !ended;
  byId("state").classList.toggle("finished", Boolean(ended));
  if (!ended) return;
  const { sent, delivered, outage } = ended.frames;
  write(byId("state"), "Finished");
  byId("report").setAttribute("href", "report"); // there is none before the end
  write(byId("totals"), `The run has finished: ${count(sent)} frames sent, ` +
    `${count(delivered)} delivered, ${count(outage)} in outage.`);
}

/** @param {string} problem empty when the testbed answers */
function showState(problem) {
  const known = problem ? undefined : status;
  const refused = known ? describeRefusals(known) : "";
  const flows = known && !known.finished && !refused && known.recent.frames.sent > 0;
  trouble.testbed = problem ? `No news: ${problem}. Trying again.` : refused;
  const ended = hasFinished() ? known : undefined;
  if (!ended) {
    const state = refused ? "Node refused" : flows ? "Live" : "No frames";
    write(byId("state"), problem ? "Offline" : state);
  }
  showFinished(ended);
  byId("state").classList.toggle("live", Boolean(flows));
  document.body.classList.toggle("stale", Boolean(problem));
  byId("download").setAttribute("aria-disabled", String(Boolean(problem)));
  showAccess();
}

function showCharts() {
  showHistory(points, Number(span.value), averaging.value);
}

/** @param {{since_ms: number, points: Point[]}} history */
function addPoints(history) {
  if (history.since_ms !== pointsSince) {
    pointsSince = history.since_ms;
    points = [];
    write(byId("outcome"), "");
  } else if (hasFinished()) {
    return; // the charts stay at the run's end
  }
  points = [...points, ...history.points].slice(-KEPT_POINTS);
  showCharts();
}

/** @param {Setup} latest */
function showSetup(latest) {
  setup = latest;
  byId("download").title = latest.has_results
    ? "summary.json, topology.yaml and frames.csv, with all frames so far"
    : "summary.json and topology.yaml. For frames.csv too, start the run with --out and " +
      "--monitor, or the monitor with --results.";
}

async function refresh() {
  try {
    const known = points.length && points[points.length - 1].time_ms;
    const history = await get(`history?after=${known}`);
    // Another monitor may have taken the port.
    if (history.since_ms !== pointsSince) showSetup(await get("setup"));
    addPoints(history);
    showStatus(await get("status").catch((absence) => get("result").catch(() => {
      throw absence;
    })));
    showState("");
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    showState(error.message);
  }
}

/** Shows the chosen link, or a radio link into its receiver when it carries no samples. */
async function refreshSamples() {
  const links = status ? orderedLinks(status.network) : [];
  const picked = links.find((link) => keyOf(link) === chosen.link);
  const link = picked && [picked, ...links].find(
    (other) => other.kind !== "digital" && other.to === picked.to);
  if (!link) return;
  const flows = !hasFinished() && (link.state === "up" || link.state === "weak");
  /** @type {{links: Samples[]} | false} */
  const answer = flows && await get(`samples?node=${link.to}`).catch(() => false);
  const heard = (answer ? answer.links : []).find((entry) => entry.from === link.from);
  const channel = heard && heard.snr_db !== null ? ` at ${decibels(heard.snr_db)} dB` : "";
  write(byId("samples-link"),
    `${nameOf(link)}, ${heard ? `frame ${count(heard.frame)}${channel}` : "none"}`);
  showSamples(heard);
}

/** @param {() => Promise<void>} task */
function repeat(task) {
  (document.hidden ? Promise.resolve() : task())
    .finally(() => setTimeout(() => repeat(task), POLL_MS));
}

function checkToken() {
  takeTokenFromAddress();
  showAccess();
  if (hasToken()) submit({}); // an empty change alters nothing
}

byId("unlock").addEventListener("submit", (event) => {
  event.preventDefault();
  const input = /** @type {HTMLInputElement} */ (byId("token"));
  keepToken(input.value);
  input.value = "";
  checkToken();
});
byId("reset").addEventListener("click", () => submit({}, "reset"));
byId("download").addEventListener("click", (event) => {
  if (document.body.classList.contains("stale")) event.preventDefault();
});
watchMoves(actions); // first, as choosing a node draws it anew
watchGraph(actions);
watchNewRelay(actions);
watchTabs(showNetwork);
span.addEventListener("change", showCharts);
averaging.addEventListener("change", () => {
  showCharts();
  if (status) showStatus(status);
});
addEventListener("resize", showNetwork);
addEventListener("hashchange", checkToken);
checkToken();
repeat(refresh);
repeat(refreshSamples);
