// The page's figures in words and tables.
import { byId, count, figure, html, percent, write } from "./dom.js";
import { orderOf } from "./layout.js";

/** @type {Record<string, string>} */
const STAGES = { queue: "Queue", encode: "Encoder", links: "Links", relays: "Relays",
  dest: "Destination" };
let listed = "";

/** @param {Period["outage"]} outage */
function intervalOf({ rate, ci95, interval_reliable: reliable }) {
  const caution = reliable === false ? ", too short to be reliable" : "";
  return rate === null ? "" : `${percent(ci95[0])} to ${percent(ci95[1])}${caution}`;
}

/** @param {number[] | null | undefined} bounds */
function rangeOf(bounds) {
  return bounds ? ` (${figure(bounds[0])} to ${figure(bounds[1])})` : "";
}

/** @param {Status} status */
function showOutage({ recent, outage, frames }) {
  write(byId("outage"), percent(recent.outage.rate));
  byId("outage").classList.toggle("bad", recent.frames.outage > 0);
  const sent = recent.frames.sent;
  const kind = recent.outage.interval === "batch-means" ? "dependent frames" : "frames";
  write(byId("outage-interval"),
    sent ? `95% interval ${intervalOf(recent.outage)}, ${count(sent)} ${kind}` : "no frames");
  const causes = Object.entries(recent.outage.causes).sort((a, b) => b[1] - a[1])
    .map(([cause, lost]) => `${cause.replace("_", " ")} (${count(lost)})`).join(", ");
  const whole = frames.sent ? `Whole run ${percent(outage.rate)} (${intervalOf(outage)})` : "";
  write(byId("outage-note"), whole + (causes && ` · Lately: ${causes}`));
}

/** @param {Status} status */
function showSpeed({ recent, latency_ms: whole, latency_ci95_ms: bounds, goodput_mbps: goodput,
  frames }) {
  const lately = recent.latency_ms;
  write(byId("latency"), figure(lately.p50, " ms"));
  write(byId("latency-tail"), lately.p50 === null
    ? "nothing delivered" : `median; p99 ${figure(lately.p99, " ms")}`);
  write(byId("latency-note"), whole.p50 === null ? "" : `Whole run median ${figure(whole.p50)}` +
    `${rangeOf(bounds?.p50)}, p99 ${figure(whole.p99)}${rangeOf(bounds?.p99)}, ` +
    `p99.9 ${figure(whole.p999)}, max ${figure(whole.max)} ms`);
  write(byId("goodput"), figure(recent.goodput_mbps, " Mb/s"));
  write(byId("goodput-pace"), `at ${figure(recent.frames_per_second)} frames/s`);
  write(byId("goodput-note"), `Whole run ${figure(goodput, " Mb/s")}, ` +
    `${count(frames.delivered)} frames delivered, ${count(frames.wrong)} wrong`);
}

/**
 * The means add up to the mean latency, so each bar starts where the one before ends.
 * @param {Period} recent
 */
function showStages(recent) {
  const whole = recent.latency_ms.mean || Infinity;
  let before = 0;
  const stages = Object.entries(recent.latency_stages_ms);
  byId("stages").replaceChildren(...stages.map(([name, times]) => {
    const bar = html("div", { class: "bar" }), share = 100 * (times.mean || 0) / whole;
    Object.assign(bar.style, { marginLeft: `${before}%`, width: `${share}%` });
    before += share;
    return html("tr", {}, html("td", {}, STAGES[name] || name), html("td", {}, bar),
      ...[times.mean, times.p50, times.p99].map(
        (ms) => html("td", {}, ms === null ? "–" : ms.toFixed(2))));
  }));
}

/** @param {Status["changes"]} changes */
function showChanges(changes) {
  if (listed === JSON.stringify(changes)) return;
  listed = JSON.stringify(changes);
  const rows = changes.map(({ frame, change }) => html("li", {},
    html("span", { class: "quiet" }, `frame ${count(frame)}`), html("code", {}, change)));
  byId("changes").replaceChildren(
    ...rows.length ? rows.reverse() : [html("li", { class: "quiet" }, "None so far.")]);
}

/** @param {Status} status */
export function showFigures(status) {
  const limit = status.frame_limit === null ? "" : ` of ${count(status.frame_limit)}`;
  write(byId("position"), `Frame ${count(status.next_frame)}${limit}`);
  showOutage(status);
  showSpeed(status);
  showStages(status.recent);
  showChanges(status.changes);
}

/**
 * The decoders of the present network.
 * @param {Status} status
 */
export function listDecoders({ network, recent }) {
  const decoders = orderOf(network).flatMap((name) =>
    Object.entries((recent.nodes[name] || {}).decodes || {})
      .filter(([sender]) => sender in network.nodes)
      .map(([sender, decode]) => ({ sender, name, decode })));
  const plain = decoders.every(({ sender }) => sender === network.source);
  return decoders.map(
    ({ sender, name, decode }) => ({ label: plain ? name : `${sender} → ${name}`, decode }));
}
