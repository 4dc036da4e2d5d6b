"""The reference decoder against AFF3CT's reference curves for two public matrices."""

import math
from pathlib import Path

from error_rates.runner import Runner, Table, dest_decodes, network

# The iterations, and the frame error rate by Eb/N0 in dB.
CURVES = {
    "MACKAY_4000_8000.alist": (
        20,
        {1.4: 0.498, 1.5: 0.188, 1.6: 5.57e-2, 1.7: 1.06e-2, 1.8: 1.26e-3},
    ),
    "WIMAX_288_576.alist": (100, {1.0: 0.477, 1.5: 0.116, 2.0: 1.72e-2, 2.5: 7.61e-4}),
}
ERRORS = 100  # behind each point, theirs and ours
MOST_FRAMES = 1000000
MOST_DEVIATIONS = 2.77  # nine points of equal curves all pass 95% of the time


def measure_published(runner: Runner, matrices: Path) -> Table:
    table = Table(["Matrix", "Eb/N0, dB", "Published FER", "FER", "Frames", "Deviations"])
    for name, (iterations, curve) in CURVES.items():
        for ebn0_db, published in curve.items():
            topology = network({"matrix": str(matrices / name)}, {"ebn0_db": ebn0_db})
            topology["decoder"] = {"algorithm": "reference", "iterations": iterations}
            counts = dest_decodes(runner.simulate(topology, MOST_FRAMES, ERRORS))
            fer = max(counts["fer"], 1 / MOST_FRAMES)
            deviations = math.log(fer / published) / math.sqrt((2 - fer - published) / ERRORS)
            table.add(
                name.removesuffix(".alist"),
                ebn0_db,
                f"{published:.2e}",
                f"{counts['fer']:.2e}",
                f"{counts['frames']:,}",
                f"{deviations:+.1f}",
                met=abs(deviations) <= MOST_DEVIATIONS,
            )
    return table
