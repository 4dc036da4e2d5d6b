// The monitor's JSON API, and the part of Chart.js that the page uses.
type Figure = number | null;
type Times = Record<"mean" | "p50" | "p90" | "p99" | "p999" | "max", Figure>;
type Theory = Record<"outage" | "normal_approximation", Figure>;

interface Decode {
  frames: number;
  failed: number;
  fer: Figure;
  ber: Figure;
  mean_iterations: Figure;
}

interface Period {
  frames: Record<"sent" | "delivered" | "outage" | "wrong", number>;
  outage: {
    rate: Figure;
    ci95: number[];
    interval?: "exact" | "batch-means" | "weighted";
    interval_reliable?: boolean;
    causes: Record<string, number>;
  };
  goodput_mbps: Figure;
  frames_per_second: Figure;
  latency_ms: Times;
  latency_ci95_ms?: Record<"mean" | "p50" | "p99", number[] | null>;
  latency_stages_ms: Record<string, Times>;
  nodes: Record<string, { decodes?: Record<string, Decode>; relay_bits_per_frame?: Figure }>;
  window_s?: number;
}

interface Code {
  name: string;
  length: number;
  rate: number;
  payload_bits: number;
  own: boolean;
  layers: { name: string; bin_bits: Record<string, number> }[];
}

interface NetworkNode {
  host: string;
  port: number;
  role: "source" | "relay" | "dest";
  state: "up" | "down" | "absent";
  position?: number[] | null;
  modulation?: string | null;
  code?: Code | null;
  helps: string | null;
  forward?: string;
  sends?: string;
  bins?: { layer: string; forward: string; bits: number }[];
  on_demand?: boolean;
  down: boolean;
}

interface Link {
  from: string;
  to: string;
  kind: "radio" | "erasure" | "digital";
  state: "up" | "weak" | "down" | "absent";
  down: boolean;
  used: boolean;
  delay_ms: number;
  distance_m: Figure;
  from_distance?: boolean;
  blocks?: number | "symbol";
  snr_db?: number;
  trace?: boolean;
  fading?: string;
  k_db?: Figure;
  threshold_db?: Figure;
  limit_db?: Figure;
  margin_db?: Figure;
  margin_at_length_db?: Figure;
  erasure?: number;
  erasure_limit?: Figure;
  loss?: number;
  jitter_ms?: number;
  rate_mbps?: Figure;
}

interface Network {
  source: string;
  recorder: string;
  frames_per_second: Figure;
  propagation?: boolean;
  nodes: Record<string, NetworkNode>;
  links: Link[];
}

interface Status extends Period {
  next_frame: number;
  frame_limit: Figure;
  recent: Period;
  windows?: Record<string, Period>;
  reset?: { frame: number; time_ms: number } | null;
  theory?: Theory | null;
  network: Network;
  change_count: number;
  changes: { frame: number; change: string }[];
  refusals?: { peer: string; reason: string }[];
  finished?: boolean;
}

interface Averages extends Record<"outage" | "goodput_mbps", Figure>,
    Record<"p50_ms" | "p90_ms" | "p99_ms", Figure> {
  ci95: number[] | null;
}

interface Point extends Averages {
  time_ms: number;
  change_count: Figure;
  theory: Theory | null;
  windows: Record<string, Averages>;
}

interface Scheme {
  name: string;
  links: "any" | "digital" | "radio";
  gives: "bins" | "message" | "rungs" | "samples";
  decodes: boolean;
}

interface Setup {
  starts_relays: boolean;
  has_results: boolean;
  schemes: Scheme[];
}

interface Samples {
  from: string;
  frame: number;
  snr_db: Figure;
  low: number;
  high: number;
  counts: number[];
  constellation?: { points: number[][]; levels: number[] };
}

interface Change {
  set?: Record<string, unknown>;
  unset?: string[];
}

interface Choice {
  link: string;
  node: string;
}

// What the page's parts may ask of it.
interface Actions {
  send(change: Change): void; // in turn; a later change of the same keys takes its place
  submit(change: Change): Promise<boolean>; // at once; false when it is refused
  chooseLink(key: string): void;
  chooseNode(name: string): void;
  redraw(): void;
  mayChange(): boolean;
}

declare class Chart {
  static defaults: Record<string, any>;
  constructor(canvas: HTMLElement, configuration: object);
  data: { labels: string[]; datasets: Record<string, unknown>[] };
  options: Record<string, any>;
  ctx: CanvasRenderingContext2D;
  chartArea: Record<"left" | "right" | "top" | "bottom", number>;
  scales: Record<string, { getPixelForValue(value: number): number }>;
  update(): void;
}
