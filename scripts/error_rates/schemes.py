"""Each way of relaying under Rayleigh fading: against theory, and --rare against plain counting."""

import math

from error_rates.runner import Json, Runner, Table

# The label, the relay's `forward`, and whether it sends by radio.
SCHEMES = (
    ("`message`, digital", "message", False),
    ("`rateless`", "rateless", False),
    ("`quantize`", "quantize", False),
    ("`message`, by radio", "message", True),
    ("`repeat`", "repeat", True),
    ("`redundancy`", "redundancy", True),
    ("`amplify`", "amplify", True),
)
ALLOWANCE_DB = 0.9
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def star(snr_db: float, relays: int, forward: str = "message", by_radio: bool = False) -> Json:
    """Relays beside a direct link. Every radio link fades, and has this mean SNR."""
    link = {"snr_db": snr_db, "fading": "rayleigh"}
    names = [f"r{i + 1}" for i in range(relays)]
    onward = {"dst": link if by_radio else {"digital": True}}
    nodes = {
        "src": {"role": "source", "code": "main", "to": dict.fromkeys([*names, "dst"], link)},
        **dict.fromkeys(names, {"role": "relay", "helps": "src", "forward": forward, "to": onward}),
        "dst": {"role": "dest"},
    }
    code = {"ensemble": "r50", "length": 10000}
    return {"version": 1, "seed": 1, "codes": {"main": code}, "nodes": nodes}


def rate(value: float) -> str:
    digits, power = f"{value:.2e}".split("e")
    return f"{digits}·10{str(int(power)).translate(SUPERSCRIPTS)}"


def half_width(outage: Json) -> float:
    low, high = outage["ci95"]
    return float(high - low) / 2


def with_interval(outage: Json) -> str:
    return f"{rate(outage['rate'])} ± {half_width(outage) / outage['rate']:.0%}"


def measure_theory(runner: Runner) -> Table:
    table = Table(["Scheme", "SNR, dB", "Theory", "Measured", f"Theory, {ALLOWANCE_DB} dB worse"])
    rows = [("No relay", 0, "", False, (10, 20))]
    rows += [(label, 1, forward, by_radio, (10, 20)) for label, forward, by_radio in SCHEMES]
    rows += [("Two relays, `message`, digital", 2, "message", False, (10, 15))]
    for label, relays, forward, by_radio, snrs_db in rows:
        for snr_db in snrs_db:
            ideal, worse = (
                runner.check(star(snr_db - penalty, relays, forward, by_radio))["theory"]["outage"]
                for penalty in (0, ALLOWANCE_DB)
            )
            outage = runner.rare(star(snr_db, relays, forward, by_radio), 0.04)["outage"]
            met = outage["ci95"][1] >= ideal and outage["ci95"][0] <= worse
            table.add(label, snr_db, rate(ideal), with_interval(outage), rate(worse), met=met)
    return table


def measure_depth(runner: Runner) -> Table:
    table = Table(["Relays", "SNR, dB", "Outage", "Frames, with the pilot", "Target"])
    for relays, snr_db, depth, most in ((1, 31, 1e-6, 20_000), (2, 28, 1e-8, 100_000)):
        summary = runner.rare(star(snr_db, relays), 0.1)
        outage, frames = summary["outage"], summary["frames"]["sent"] + summary["pilot_frames"]
        met = outage["rate"] <= depth and half_width(outage) <= 0.1 * outage["rate"]
        cells = relays, snr_db, with_interval(outage), f"{frames:,}", f"{most:,}"
        table.add(*cells, met=met and frames <= most)
    return table


def measure_agreement(runner: Runner) -> Table:
    table = Table(["Scheme", "Plain counting", "`--rare`", "Difference, in standard errors"])
    for label, forward, by_radio in SCHEMES:
        network = star(16, 1, forward, by_radio)
        network["codes"]["main"]["length"] = 2000
        plain = runner.simulate(network, 200_000)["outage"]
        rare = runner.rare(network, 0.05)["outage"]
        error = math.hypot(half_width(plain), half_width(rare)) / 1.96
        apart = abs(plain["rate"] - rare["rate"]) / error
        table.add(label, with_interval(plain), with_interval(rare), f"{apart:.1f}", met=apart < 3)
    return table
