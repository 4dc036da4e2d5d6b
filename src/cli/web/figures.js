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

/**
 * The frames that the figures cover.
 * @param {Status} status
 * @param {string} name `recent`, or a key of `windows`
 * @returns {Period}
 */
export function periodOf(status, name) {
  const known = (status.windows || {})[name];
  return known || (name === "since_reset" ? status : status.recent);
}

/**
 * @param {Status} status
 * @param {Period} period
 */
function describePeriod(status, period) {
  if (status.finished || period === status) return "whole run";
  if (status.reset && period === periodOf(status, "since_reset"))
    return `since the reset at frame ${count(status.reset.frame)}`;
  // A window slides in steps, and is shorter while it fills.
  const seconds = Math.ceil(period.window_s || 0);
  return `last ${seconds > 90 ? `${(seconds / 60).toFixed(1)} min` : `${seconds} s`}`;
}

/** @param {Status} status */
function describeTheory({ theory, finished }) {
  if (!theory) return finished ? "" : "Theory: –";
  const text = (/** @type {number} */ share) =>
    share > 0 && share < 1e-9 ? "below 0.0000001%" : percent(share);
  const parts = [theory.outage !== null && `ideal codes ${text(theory.outage)}`,
    theory.normal_approximation !== null &&
      `finite length ${text(theory.normal_approximation)}`].filter(Boolean);
  return `Theory: ${parts.join(", ") || "none for this network"}`;
}

/**
 * @param {Period} period
 * @param {Period} all
 * @param {string} allName
 */
function showOutage(period, all, allName) {
  write(byId("outage"), percent(period.outage.rate));
  byId("outage").classList.toggle("bad", period.frames.outage > 0);
  const sent = period.frames.sent;
  const kind = period.outage.interval === "batch-means" ? "dependent frames" : "frames";
  write(byId("outage-interval"),
    sent ? `95% interval ${intervalOf(period.outage)}, ${count(sent)} ${kind}` : "no frames");
  const causes = Object.entries(period.outage.causes).sort((a, b) => b[1] - a[1])
    .map(([cause, lost]) => `${cause.replace("_", " ")} (${count(lost)})`).join(", ");
  const whole = all !== period && all.frames.sent &&
    `${allName} ${percent(all.outage.rate)} (${intervalOf(all.outage)})`;
  write(byId("outage-note"), [causes && `Causes: ${causes}`, whole].filter(Boolean).join(" · "));
}

/**
 * @param {Period} period
 * @param {Period} all
 * @param {string} allName
 */
function showSpeed(period, all, allName) {
  const lately = period.latency_ms, whole = all.latency_ms;
  const bounds = all.latency_ci95_ms || { p50: null, p99: null };
  write(byId("latency"), figure(lately.p50, " ms"));
  write(byId("latency-tail"), lately.p50 === null
    ? "nothing delivered" : `median; p99 ${figure(lately.p99, " ms")}`);
  write(byId("latency-note"), whole.p50 === null ? "" : `${allName} median ${figure(whole.p50)}` +
    `${rangeOf(bounds.p50)}, p99 ${figure(whole.p99)}${rangeOf(bounds.p99)}, ` +
    `p99.9 ${figure(whole.p999)}, max ${figure(whole.max)} ms`);
  write(byId("goodput"), figure(period.goodput_mbps, " Mb/s"));
  write(byId("goodput-pace"), `at ${figure(period.frames_per_second)} frames/s`);
  write(byId("goodput-note"), `${allName} ${figure(all.goodput_mbps, " Mb/s")}, ` +
    `${count(all.frames.delivered)} frames delivered, ${count(all.frames.wrong)} wrong`);
}

/**
 * The means add up to the mean latency, so each bar starts where the one before ends.
 * @param {Period} period
 */
function showStages(period) {
  const whole = period.latency_ms.mean || Infinity;
  let before = 0;
  const stages = Object.entries(period.latency_stages_ms);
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

/**
 * @param {Status} status
 * @param {Period} period
 */
export function showFigures(status, period) {
  const limit = status.frame_limit === null ? "" : ` of ${count(status.frame_limit)}`;
  write(byId("position"), `Frame ${count(status.next_frame)}${limit}`);
  for (const label of document.querySelectorAll(".period"))
    write(label, describePeriod(status, period));
  const all = periodOf(status, "since_reset");
  const allName = all === status ? "Whole run" : "Since the reset";
  showOutage(period, all, allName);
  write(byId("outage-theory"), describeTheory(status));
  showSpeed(period, all, allName);
  showStages(period);
  showChanges(status.changes);
}

/**
 * The decoders of the present network.
 * @param {Network} network
 * @param {Period} period
 */
export function listDecoders(network, period) {
  const decoders = orderOf(network).flatMap((name) =>
    Object.entries((period.nodes[name] || {}).decodes || {})
      .filter(([sender, decode]) => sender in network.nodes && decode.frames > 0)
      .map(([sender, decode]) => ({ sender, name, decode })));
  const plain = decoders.every(({ sender }) => sender === network.source);
  return decoders.map(
    ({ sender, name, decode }) => ({ label: plain ? name : `${sender} → ${name}`, decode }));
}
