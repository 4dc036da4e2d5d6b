// The monitor's page: it polls the API, and sends what the controls ask for.
import { Refusal, get, hasToken, keepToken, post, takeTokenFromAddress } from "./api.js";
import { showHistory, showIterations, showSamples } from "./charts.js";
import { orderedLinks, showControls } from "./controls.js";
import { byId, count, decibels, keyOf, nameOf, write } from "./dom.js";
import { listDecoders, showFigures } from "./figures.js";
import { showGraph, watchGraph } from "./graph.js";

const POLL_MS = 500, SEND_GAP_MS = 150, REFUSAL_SHOWN_MS = 8000, KEPT_POINTS = 1200;
const span = /** @type {HTMLSelectElement} */ (byId("span"));

/** @type {Status | undefined} */
let status;
/** @type {Point[]} */
let points = [];
let chosen = "";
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

function showAccess() {
  const text = trouble.refusal || trouble.testbed;
  write(byId("trouble"), text);
  byId("trouble").hidden = !text;
  const finished = hasFinished();
  byId("unlock").hidden = hasToken() || finished;
  byId("controls").toggleAttribute("disabled", !hasToken() || finished);
}

/** @param {string} text */
function showRefusal(text) {
  clearTimeout(trouble.refusalTimer);
  trouble.refusal = text;
  if (text) trouble.refusalTimer = setTimeout(() => showRefusal(""), REFUSAL_SHOWN_MS);
  showAccess();
}

/** @param {Change} change */
async function submit(change) {
  try {
    const { frame } = await post(change);
    if (frame !== null) write(byId("outcome"), `changed from frame ${count(frame)} on`);
    showRefusal("");
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (error.code === 401) keepToken("");
    const refused = error.code >= 400 && error.code < 500;
    showRefusal(`${refused ? "Refused" : "Failed"}: ${error.message}`);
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
  }
  sending = false; // eslint-disable-line require-atomic-updates
}

function showNetwork() {
  if (!status) return;
  const links = orderedLinks(status.network);
  if (!links.some((link) => keyOf(link) === chosen)) chosen = keyOf(links[0]);
  showGraph(status, chosen);
  showControls(status.network, chosen, { send, choose });
}

/** @param {string} key */
function choose(key) {
  chosen = key;
  showNetwork();
}

/** @param {Status} latest */
function showStatus(latest) {
  status = latest;
  showFigures(latest);
  showIterations(listDecoders(latest));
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
  for (const label of document.querySelectorAll(".period")) {
    write(label, ended ? "whole run" : "last 4 to 5 s");
  }
  if (!ended) return;
  const { sent, delivered, outage } = ended.frames;
  write(byId("state"), "Finished");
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
  showAccess();
}

/** @param {Point[]} more */
function addPoints(more) {
  points = [...points, ...more].slice(-KEPT_POINTS);
  showHistory(points, Number(span.value));
}

async function refresh() {
  try {
    const known = points.length && points[points.length - 1].time_ms;
    const more = (await get(`history?after=${known}`)).points;
    if (!hasFinished()) addPoints(more); // the charts stay at the run's end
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
  const picked = links.find((link) => keyOf(link) === chosen);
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
watchGraph((key) => {
  choose(key);
  const card = byId("links").querySelector(".chosen");
  if (card) card.scrollIntoView({ block: "nearest" });
});
span.addEventListener("change", () => addPoints([]));
addEventListener("resize", showNetwork);
addEventListener("hashchange", checkToken);
checkToken();
repeat(refresh);
repeat(refreshSamples);
