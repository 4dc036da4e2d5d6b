// The monitor's JSON API, and the part of Chart.js that the page uses.
type Figure = number | null;
type Times = Record<"mean" | "p50" | "p90" | "p99" | "p999" | "max", Figure>;

interface Decode {
  frames: number;
  failed: number;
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
  nodes: Record<string, { decodes?: Record<string, Decode> }>;
}

interface NetworkNode {
  role: "source" | "relay" | "dest";
  state: "up" | "down" | "absent";
  position?: number[] | null;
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
  nodes: Record<string, NetworkNode>;
  links: Link[];
}

interface Status extends Period {
  next_frame: number;
  frame_limit: Figure;
  recent: Period & { window_s: number };
  network: Network;
  change_count: number;
  changes: { frame: number; change: string }[];
  refusals?: { peer: string; reason: string }[];
  finished?: boolean;
}

interface Point extends Record<"change_count" | "outage" | "goodput_mbps", Figure>,
    Record<"p50_ms" | "p90_ms" | "p99_ms", Figure> {
  time_ms: number;
  ci95: number[] | null;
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
  set?: Record<string, string | number | boolean>;
  unset?: string[];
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
