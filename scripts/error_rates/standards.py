"""The standards' codes against published curves and against our designs, and the second word."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from error_rates.runner import Json, Runner, Table, dest_decodes, network


@dataclass
class Published:
    name: str
    code: Json
    modulation: str
    algorithm: str
    iterations: int
    errors: int  # behind each published point, at the least
    fer: dict[float, float]  # by Eb/N0 in dB


def nr(information_bits: int, length: int) -> Json:
    return {"standard": "nr", "information_bits": information_bits, "length": length}


CURVES = [
    Published(
        "NR, 500 of 1000",
        nr(500, 1000),
        "qpsk",
        "reference",
        20,
        280,
        {1.25: 0.220, 1.5: 0.0744, 1.75: 0.0189, 2.0: 0.00281},
    ),
    Published(
        "NR, 64 of 128",
        nr(64, 128),
        "qpsk",
        "reference",
        20,
        1000,
        {2.5: 0.0687, 3.0: 0.0225, 3.5: 0.00584},
    ),
    Published(
        "NR, 600 of 1200",
        nr(600, 1200),
        "16qam",
        "reference",
        20,
        100,
        {3.5: 0.112, 3.75: 0.047, 4.0: 0.0127},
    ),
    Published(
        "Wi-Fi, 540 of 648",
        {"standard": "wifi", "length": 648, "rate": "5/6"},
        "bpsk",
        "sum-product",
        40,
        100,
        {3.5: 0.0653, 3.75: 0.0196, 4.0: 0.00439},
    ),
]
ERRORS = 200  # behind each of our points
MOST_FRAMES = 1000000
MOST_DEVIATIONS = 2.88  # thirteen points of equal curves all pass 95% of the time
CLEAR: Json = {"snr_db": 20}


def topology_of(curve: Published, ebn0_db: float) -> Json:
    topology = network(curve.code, {"ebn0_db": ebn0_db})
    topology["nodes"]["src"]["modulation"] = curve.modulation
    topology["decoder"] = {"algorithm": curve.algorithm, "iterations": curve.iterations}
    return topology


def deviations(curve: Published, ebn0_db: float, fer: float, errors: int) -> float:
    """The log of the ratio to the published rate, in standard deviations."""
    published = curve.fer[ebn0_db]
    variance = (1 - fer) / errors + (1 - published) / curve.errors
    return math.log(max(fer, 1 / MOST_FRAMES) / published) / math.sqrt(variance)


def measure_standards(runner: Runner) -> Table:
    table = Table(["Code", "Modulation", "Eb/N0, dB", "Published FER", "FER", "Deviations"])
    for curve in CURVES:
        for ebn0_db, published in curve.fer.items():
            summary = runner.simulate(topology_of(curve, ebn0_db), MOST_FRAMES, ERRORS)
            fer = dest_decodes(summary)["fer"]
            off = deviations(curve, ebn0_db, fer, ERRORS)
            cells = f"{published:.2e}", f"{fer:.2e}", f"{off:+.1f}"
            table.add(
                curve.name, curve.modulation, ebn0_db, *cells, met=abs(off) <= MOST_DEVIATIONS
            )
    return table


def snr_for(runner: Runner, outage: float, at: Callable[[float], Json], start_db: float) -> float:
    """Goes up in steps of 0.1 dB, and interpolates the log of the outage. It starts above that."""
    errors, step_db, before = 30, 0.1, 1.0
    frames = round(errors / outage)
    for step in range(30):
        snr_db = round(start_db + step * step_db, 2)
        lost = runner.simulate(at(snr_db), frames, errors)["outage"]["rate"]
        if lost < outage and step:
            lost = max(lost, 0.5 / frames)
            return snr_db - step_db * math.log(outage / lost) / math.log(before / lost)
        if lost < outage:
            break
        before = lost
    raise SystemExit(f"the outage does not pass {outage} within 3 dB above {start_db} dB")


def link_only(code: Json, snr_db: float) -> Json:
    return network(code, {"snr_db": snr_db})


def with_bin(code: Json, snr_db: float) -> Json:
    return network(code, {"snr_db": snr_db}, CLEAR)


def measure_nr_relay(runner: Runner) -> Table:
    """The target is that every code has the same length and rates."""
    codes: dict[str, Json] = {
        "NR": {**nr(8064, 11520), "extra_parity": 2304},
        "`short`": {"ensemble": "short", "length": 11520},
        "`r50-70`": {"ensemble": "r50-70", "length": 11520},
    }
    table = Table(["Code", "Payload", "Rates", "Relay, dB", "Destination, dB"])
    for name, code in codes.items():
        report = runner.check(with_bin(code, 0))
        rate = {link["to"]: link["rate"] for link in report["links"] if link["kind"] == "radio"}
        table.add(
            name,
            f"{report['codes']['main']['payload_bits']:,}",
            f"{rate['r1']:.3f}, {rate['dst']:.3f}",
            f"{snr_for(runner, 0.01, partial(link_only, code), 3.1):.2f}",
            f"{snr_for(runner, 0.01, partial(with_bin, code), 0.6):.2f}",
            met=abs(rate["r1"] - 0.7) + abs(rate["dst"] - 0.5) < 0.004,
        )
    return table


def with_radio_relay(code: Json, forward: str, direct_is_dead: bool, snr_db: float) -> Json:
    topology = network(code, {"snr_db": -60 if direct_is_dead else snr_db}, CLEAR, forward)
    topology["nodes"]["r1"]["to"]["dst"] = {"snr_db": snr_db}
    return topology


def measure_second_word(runner: Runner) -> Table:
    """The targets: it beats repetition on two weak links, and is within 0.15 dB of it alone."""
    codes: dict[str, Json] = {
        "`r50`, 10,000 bits": {"ensemble": "r50", "length": 10000},
        "Wi-Fi, 972 of 1944": {"standard": "wifi", "length": 1944, "rate": "1/2"},
    }
    table = Table(["Code", "Direct link", "Shannon limit", "`repeat`", "`redundancy`"])
    for name, code in codes.items():
        for is_dead, limit_db, start_db in (False, -3.80, -2.9), (True, 0.19, 0.4):
            repeat, redundancy = (
                snr_for(runner, 0.1, partial(with_radio_relay, code, forward, is_dead), start_db)
                for forward in ("repeat", "redundancy")
            )
            table.add(
                name,
                "dead" if is_dead else "as the relay's",
                *(f"{db:.2f}" for db in (limit_db, repeat, redundancy)),
                met=redundancy < repeat + (0.15 if is_dead else 0),
            )
    return table
