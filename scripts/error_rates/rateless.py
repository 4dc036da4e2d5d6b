"""What a rateless relay sends, against the least that theory allows."""

import math
from dataclasses import dataclass

from error_rates.runner import Json, Runner, Table, network
from error_rates.standards import nr

SNRS_DB = (2.5, 2, 1, 0, -1.5, -3, -4.5, -6, -8, -10, -12, -13, -14, -15, -20, -40)
RELAY_LINK = {"snr_db": 8}
MOST_REQUESTS = 2
FADES = 400  # evenly spread, for the mean of R - C


@dataclass
class Cost:
    """Means over the frames, in bits a symbol."""

    least: float
    sent: float
    requests: float
    lost: int

    def cell(self) -> str:
        return f"{self.sent - self.least:.3f} in {self.requests:.2f}".replace("-", "−")

    def meets(self, excess: float) -> bool:
        return self.sent - self.least <= excess and self.requests <= MOST_REQUESTS and not self.lost


def capacity(snr: float) -> float:
    """Of BPSK in Gaussian noise, by the trapezoid rule. It shares nothing with bilayer's."""
    weights = {step / 8: math.exp(-((step / 8) ** 2) / 2) for step in range(-64, 65)}
    doubt = sum(
        weight * math.log2(1 + math.exp(-2 * (snr + math.sqrt(snr) * noise)))
        for noise, weight in weights.items()
    )
    return 1 - doubt / sum(weights.values())


def measure(runner: Runner, code: Json, link: Json, frames: int, **decoder: object) -> Cost:
    topology = network(code, link, RELAY_LINK, "rateless") | {"decoder": decoder}
    summary = runner.simulate(topology, frames)
    facts, relay = summary["codes"]["main"], summary["nodes"]["r1"]
    gains = [-math.log((i + 0.5) / FADES) for i in range(FADES)] if "fading" in link else [1]
    snrs = [gain * 10 ** (link["snr_db"] / 10) for gain in gains]
    return Cost(
        sum(max(facts["rate"] - capacity(snr), 0) for snr in snrs) / len(snrs),
        relay["relay_bits_per_frame"] / facts["length"],
        relay["requests_per_frame"],
        frames - summary["frames"]["delivered"],
    )


def decibels(snr_db: float) -> str:
    return f"{snr_db:g}".replace("-", "−")


def measure_curve(runner: Runner) -> Table:
    table = Table(["Direct link, dB", "R − C", "100,000 bits", "4,000 bits"])
    for snr_db in SNRS_DB:
        long, short = (
            measure(runner, {"ensemble": "r70", "length": length}, {"snr_db": snr_db}, frames)
            for length, frames in ((100000, 40), (4000, 400))
        )
        met = long.meets(0.03) and short.meets(0.12)
        table.add(decibels(snr_db), f"{long.least:.3f}", long.cell(), short.cell(), met=met)
    return table


def measure_fading(runner: Runner) -> Table:
    table = Table(["Mean SNR, dB", "Mean of R − C", "Sent", "Requests"])
    code = {"ensemble": "r50", "length": 10000}
    for snr_db in (-10, -5, 0, 5, 10):
        cost = measure(runner, code, {"snr_db": snr_db, "fading": "rayleigh"}, 2000)
        figures = f"{cost.least:.3f}", f"{cost.sent:.3f}", f"{cost.requests:.2f}"
        table.add(decibels(snr_db), *figures, met=cost.meets(0.05))
    return table


def measure_codes(runner: Runner) -> Table:
    snrs_db = (0, -3, -8)
    table = Table(["Code", *(f"{decibels(snr_db)} dB" for snr_db in snrs_db)])
    r70 = {"ensemble": "r70", "length": 20000}
    cases: list[tuple[str, Json, Json]] = [
        ("`r70`, 20,000 bits", r70, {}),
        ("The same, `decoder.iterations: 30`", r70, {"iterations": 30}),
        ("The same, `decoder.algorithm: min-sum`", r70, {"algorithm": "min-sum"}),
        ("NR, 8,448 of 12,000 bits", nr(8448, 12000), {}),
        ("Wi-Fi, 1,944 bits at rate 3/4", {"standard": "wifi", "length": 1944, "rate": "3/4"}, {}),
    ]
    for name, code, decoder in cases:
        costs = [measure(runner, code, {"snr_db": snr_db}, 60, **decoder) for snr_db in snrs_db]
        table.add(name, *(cost.cell() for cost in costs), met=not any(cost.lost for cost in costs))
    return table
