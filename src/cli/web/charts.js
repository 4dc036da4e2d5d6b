// The charts: three over time, the decoders' iterations, and the received samples.
import { byId, decibels, figure } from "./dom.js";

/** @param {string} name */
function colour(name) {
  return getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();
}

/** @param {string} name */
function faint(name) {
  return () => `${colour(name)}30`;
}

const LEAST_THEORY = 1e-7;
/** @type {number[]} */
let changeTimes = [];

const changeMarks = {
  id: "changeMarks",
  /** @param {Chart} chart */
  beforeDatasetsDraw({ ctx, chartArea, scales }) {
    ctx.save();
    ctx.strokeStyle = colour("off");
    ctx.setLineDash([3, 3]);
    ctx.beginPath();
    for (const x of changeTimes.map((time) => Math.round(scales.x.getPixelForValue(time)) + 0.5)) {
      ctx.moveTo(x, chartArea.top);
      ctx.lineTo(x, chartArea.bottom);
    }
    ctx.stroke();
    ctx.restore();
  },
};

Object.assign(Chart.defaults, { animation: false, maintainAspectRatio: false, locale: "en-US" });
Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
Chart.defaults.font.size = 11;
Object.assign(Chart.defaults.plugins.legend, { display: false, align: "end" });
Object.assign(Chart.defaults.plugins.legend.labels, { boxWidth: 16, boxHeight: 0, padding: 8 });
Object.assign(Chart.defaults.interaction, { mode: "index", intersect: false });

/**
 * @param {object} more
 * @param {object} ticks
 */
function axis(more, ticks = {}) {
  // Chart.js 3 hides the border by `drawBorder`, and version 4 by `border`.
  return { grid: { color: () => colour("line"), drawBorder: false, tickLength: 4 },
    border: { display: false }, ...more,
    ticks: { color: () => colour("quiet"), maxRotation: 0, ...ticks } };
}

/** @param {number} seconds before now, as a negative number */
function ago(seconds) {
  if (seconds === 0) return "now";
  return seconds >= -60 ? `−${figure(-seconds)} s` : `−${figure(-seconds / 60)} min`;
}

/**
 * @param {string} label
 * @param {string} tone
 * @param {object} more
 */
function line(label, tone, more = {}) {
  return { label, data: [], borderColor: () => colour(tone), backgroundColor: faint(tone),
    borderWidth: 2, pointRadius: 0, clip: 2, ...more };
}

/**
 * @param {string} id
 * @param {string} unit
 * @param {object[]} datasets
 * @param {{legend?: boolean, y?: object}} look
 */
function timeChart(id, unit, datasets, { legend = false, y = undefined } = {}) {
  const withUnit = (/** @type {number} */ value) => figure(value, unit);
  return new Chart(byId(id), {
    type: "line",
    data: { datasets },
    plugins: [changeMarks],
    options: {
      parsing: false,
      scales: {
        x: axis({ type: "linear", min: -60, max: 0 }, { callback: ago, count: 5 }),
        y: y || axis({ min: 0 }, { callback: withUnit, maxTicksLimit: 5 }),
      },
      plugins: {
        legend: { display: legend, labels: { color: () => colour("quiet"),
          filter: (/** @type {{text: string}} */ item) => !item.text.startsWith("95%") } },
        tooltip: { callbacks: {
          title: (/** @type {{raw: {x: number}}[]} */ [item]) => ago(Math.round(item.raw.x)),
          label: (/** @type {{dataset: {label: string}, raw: {y: number}}} */ item) =>
            `${item.dataset.label}: ${withUnit(item.raw.y)}`,
        } },
      },
    },
  });
}

/**
 * One tick for each power of ten, or for every second one where they are many.
 * @param {{min: number, max: number, ticks: {value: number}[]}} scale
 */
function tickDecades(scale) {
  const top = Math.round(Math.log10(scale.max)), decades = top - Math.round(Math.log10(scale.min));
  scale.ticks = Array.from({ length: decades + 1 }, (_, i) => decades - i)
    .filter((down) => decades <= 5 || down % 2 === 0)
    .map((down) => ({ value: 10 ** (top - down) }));
}

// Theory takes a moment after each change, which must not break its line.
const theoryLook = { borderWidth: 1.5, spanGaps: 2 };
const outage = timeChart("outage-chart", "%", [
  line("measured", "bad"),
  line("95% interval from", "bad", { borderWidth: 0 }),
  line("95% interval to", "bad", { borderWidth: 0, fill: "-1" }),
  line("ideal codes", "ink", { ...theoryLook, borderDash: [6, 3] }),
  line("finite length", "accent", { ...theoryLook, borderDash: [2, 2] }),
], { legend: true,
  y: axis({ type: "logarithmic", min: 0.1, max: 100, afterBuildTicks: tickDecades },
    { autoSkip: false, callback: (/** @type {number} */ value) => figure(value, "%") }) });
const latency = timeChart("latency-chart", " ms", [
  line("median", "accent"),
  line("p90", "good", { borderWidth: 1.5 }),
  line("p99", "warn", { borderWidth: 1.5 }),
], { legend: true });
const goodput = timeChart("goodput-chart", " Mb/s", [line("goodput", "accent", { fill: true })]);

const iterations = new Chart(byId("iterations-chart"), {
  type: "bar",
  data: { datasets: [{ label: "iterations", data: [], maxBarThickness: 56 }] },
  options: { scales: {
    x: axis({ grid: { display: false } }, { autoSkip: false, maxRotation: 90 }),
    y: axis({ min: 0, suggestedMax: 5 }, { maxTicksLimit: 5 }),
  } },
});

const samples = new Chart(byId("samples-chart"), {
  type: "bar",
  data: { datasets: [{ label: "% of the samples", data: [], barPercentage: 1,
    categoryPercentage: 0.9, backgroundColor: () => colour("accent") }] },
  options: { scales: {
    x: axis({ type: "linear", offset: false, grid: { display: false } },
      { maxTicksLimit: 11, precision: 0, callback: (/** @type {number} */ x) => decibels(x) }),
    y: axis({ min: 0, suggestedMax: 1 },
      { maxTicksLimit: 5, callback: (/** @type {number} */ y) => figure(y, "%") }),
  } },
});

const constellation = new Chart(byId("constellation-chart"), {
  type: "scatter",
  data: { datasets: [
    { label: "sent", data: [], pointStyle: "cross", pointRadius: 4, borderWidth: 1.5,
      borderColor: () => colour("bad") },
    { label: "received", data: [], pointRadius: 1.5, borderWidth: 0,
      backgroundColor: () => colour("accent") },
  ] },
  options: { events: [], scales: {
    x: axis({ type: "linear" }, { stepSize: 1, maxTicksLimit: 9, includeBounds: false }),
    y: axis({}, { stepSize: 1, maxTicksLimit: 7, includeBounds: false }),
  } },
});

/**
 * The axis ends a little below the lowest figure. Theory far below all that a run can measure is
 * left out, as it would squeeze the rest.
 * @param {Point[]} points
 */
function floorOf(points) {
  const measured = points.flatMap((p) => [p.outage, p.ci95 && p.ci95[1] / 3]);
  const theory = points.flatMap((p) => Object.values(p.theory || {}))
    .filter((share) => Number(share) >= LEAST_THEORY);
  const lowest = Math.min(0.01, ...[...measured, ...theory].map((share) => share || 1));
  return 10 ** Math.floor(Math.log10(lowest / 1.5));
}

/**
 * @param {Point[]} all oldest first
 * @param {number} span in seconds
 * @param {string} windowName `recent`, or a key of `windows`
 */
export function showHistory(all, span, windowName) {
  const now = all.length && all[all.length - 1].time_ms;
  const timeOf = (/** @type {Point} */ point) => (point.time_ms - now) / 1e3;
  const points = all.filter((point) => timeOf(point) >= -span)
    .map((point) => ({ ...point, ...point.windows[windowName] }));
  const changed = (/** @type {number} */ i) =>
    i > 0 && Number(points[i].change_count) > Number(points[i - 1].change_count) &&
    points[i - 1].change_count !== null;
  changeTimes = points.filter((_, i) => changed(i) && !changed(i - 1)).map(timeOf);
  const floor = floorOf(points);
  outage.options.scales.y.min = 100 * floor;
  // A log axis has no 0. There the line has a gap, and the band shows how high the outage may be.
  const logged = (/** @type {Figure} */ share) => share && share >= floor ? 100 * share : null;
  /** @type {[Chart, ((point: Point) => Figure)[]][]} */
  const plots = [
    [outage, [(p) => logged(p.outage), (p) => p.ci95 && 100 * Math.max(p.ci95[0], floor),
      (p) => p.ci95 && 100 * p.ci95[1], (p) => logged(p.theory && p.theory.outage),
      (p) => logged(p.theory && p.theory.normal_approximation)]],
    [latency, [(p) => p.p50_ms, (p) => p.p90_ms, (p) => p.p99_ms]],
    [goodput, [(p) => p.goodput_mbps]],
  ];
  for (const [chart, readers] of plots) {
    readers.forEach((read, i) => {
      chart.data.datasets[i].data = points.map((point) => ({ x: timeOf(point), y: read(point) }));
    });
    chart.options.scales.x.min = -span;
    chart.update();
  }
}

/** @param {{label: string, decode: Decode}[]} decoders */
export function showIterations(decoders) {
  iterations.data.labels = decoders.map(({ label }) => label);
  Object.assign(iterations.data.datasets[0], {
    data: decoders.map(({ decode }) => decode.mean_iterations),
    backgroundColor:
      decoders.map(({ decode }) => colour(2 * decode.failed > decode.frames ? "bad" : "accent")),
  });
  iterations.update();
}

/**
 * Both axes get one scale, so that the symbols lie on a square grid.
 * @param {NonNullable<Samples["constellation"]>} symbols
 * @param {number} reach
 */
function showConstellation({ points, levels }, reach) {
  const [sent, received] = constellation.data.datasets;
  sent.data = levels.flatMap((x) => levels.map((y) => ({ x, y })));
  received.data = points.map(([x, y]) => ({ x, y }));
  const { left = 0, right = 0, top = 0, bottom = 0 } = constellation.chartArea || {};
  const wide = reach * (right > left && bottom > top ? (right - left) / (bottom - top) : 1);
  Object.assign(constellation.options.scales.x, { min: -wide, max: wide });
  Object.assign(constellation.options.scales.y, { min: -reach, max: reach });
  constellation.update();
}

/** @param {Samples | undefined} heard */
export function showSamples(heard) {
  const symbols = heard && heard.constellation;
  byId("histogram").hidden = Boolean(symbols);
  byId("constellation").hidden = !symbols;
  if (symbols) {
    showConstellation(symbols, heard.high);
    return;
  }
  const counts = heard ? heard.counts : [], { low, high } = heard || { low: -4, high: 4 };
  const total = counts.reduce((sum, one) => sum + one, 0);
  samples.data.datasets[0].data = counts.map(
    (one, i) => ({ x: low + (high - low) * (i + 0.5) / counts.length, y: 100 * one / total }));
  Object.assign(samples.options.scales.x, { min: low, max: high });
  samples.update();
}
