"""Bit error rates against SNR, and the default decoder against the reference."""

import math
from dataclasses import dataclass

from error_rates.codes import SIDES, Side
from error_rates.runner import ITERATIONS, Json, Runner, Table, dest_decodes

TARGET_BER = 1e-4
TARGET_FRAMES = 2000
CURVE_FRAMES = 1000
CURVE_ERRORS = 20
CURVE_POINTS = 20  # at most
COMPARED_FRAMES = 60
MOST_STEPS = 5  # of 0.01 dB


@dataclass
class Curve:
    side: Side
    link: Json  # from `bilayer check`
    points: dict[float, Json]  # the decoder's counts, by SNR


def describe_link(runner: Runner, side: Side) -> Json:
    links: list[Json] = runner.check(side.network(side.outage_db))["links"]
    return next(link for link in links if (link["from"], link["to"]) == ("src", "dst"))


def measure_curve(runner: Runner, side: Side) -> Curve:
    """Goes up from the threshold until the BER is a tenth of the target."""
    curve = Curve(side, describe_link(runner, side), {})
    step = 0.1 if (side.code, side.receiver) == ("B", "destination") else 0.05
    first = math.ceil(curve.link["threshold_db"] / step)
    if (side.code, side.receiver) == ("B", "relay"):
        first -= 3  # a small residual error sets that threshold, well above the waterfall
    for index in range(first, first + CURVE_POINTS):
        snr_db = round(index * step, 2)
        run = runner.simulate(side.network(snr_db), CURVE_FRAMES, CURVE_ERRORS)
        curve.points[snr_db] = dest_decodes(run)
        if curve.points[snr_db]["ber"] <= TARGET_BER / 10:
            break
    return curve


def measure_ber(runner: Runner) -> Table:
    table = Table(
        ["Code", "Receiver", "Rate", "Paper's rate", "Limit, dB", "SNR, dB", "BER", "Frames lost"]
    )
    for side in SIDES:
        link = describe_link(runner, side)
        met = abs(link["rate"] - side.paper_rate) <= 0.002
        cells = ["", "", ""]
        if side.paper_db is not None:
            counts = dest_decodes(runner.simulate(side.network(side.paper_db), TARGET_FRAMES))
            met = met and counts["ber"] <= TARGET_BER and counts["frames"] == TARGET_FRAMES
            ber = f"{counts['ber']:.1e}" if counts["ber"] else "0"
            cells = [f"{side.paper_db:.2f}", ber, counts["failed"]]
        rates = f"{link['rate']:.4f}", f"{side.paper_rate:.4f}"
        table.add(side.code, side.receiver, *rates, f"{link['limit_db']:.2f}", *cells, met=met)
    return table


def measure_loss(runner: Runner) -> Table:
    """Both decoders get the same noise, so few frames resolve a small step in SNR."""
    table = Table(["Code", "Receiver", "SNR, dB", "Reference loses", "Default loses", "Step, dB"])
    for side in SIDES:
        points = measure_curve(runner, side).points
        shares: dict[float, float] = {
            snr: counts["failed"] / counts["frames"] for snr, counts in points.items()
        }
        snr_db = min(shares, key=lambda snr: abs(shares[snr] - 0.35))
        # A flooding iteration achieves half as much as a layered one.
        decoder = {"algorithm": "reference", "iterations": 2 * ITERATIONS}
        reference = runner.simulate({**side.network(snr_db), "decoder": decoder}, COMPARED_FRAMES)
        lost = [runner.simulate(side.network(snr_db), COMPARED_FRAMES)["frames"]["outage"]]
        wanted = reference["frames"]["outage"]
        while lost[-1] > wanted and len(lost) <= 2 * MOST_STEPS:
            run = runner.simulate(side.network(snr_db + len(lost) / 100), COMPARED_FRAMES)
            lost.append(run["frames"]["outage"])
        step = len(lost) - 1
        met = step <= MOST_STEPS and 0 < wanted < COMPARED_FRAMES
        cells = f"{snr_db:.2f}", wanted, lost[0], f"{step / 100:.2f}"
        table.add(side.code, side.receiver, *cells, met=met)
    return table
