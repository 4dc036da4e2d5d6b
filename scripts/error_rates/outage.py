"""End-to-end outage: relay and destination both on noisy links."""

from error_rates.codes import SEEDS, SIDES, paper_code
from error_rates.runner import Runner, Table, network

FRAMES = 10000
MOST_OUTAGE = 1e-3
SYNDROME_FRAMES = 1000


def measure_outage(runner: Runner) -> Table:
    seeds = [f"Lost, seed {seed}" for seed in SEEDS]
    table = Table(["Code", "Relay, dB", "Destination, dB", *seeds, "Wrong"])
    for dest, relay in zip(SIDES[::2], SIDES[1::2], strict=True):
        links = {"snr_db": dest.outage_db}, {"snr_db": relay.outage_db}
        runs = [
            runner.simulate(network(paper_code(dest.code, seed), *links), FRAMES)["frames"]
            for seed in SEEDS
        ]
        lost, wrong = [run["outage"] for run in runs], sum(run["wrong"] for run in runs)
        met = max(lost) <= MOST_OUTAGE * FRAMES and not wrong
        table.add(
            dest.code, f"{relay.outage_db:.2f}", f"{dest.outage_db:.2f}", *lost, wrong, met=met
        )
    return table


def measure_syndrome(runner: Runner) -> Table:
    table = Table(["Seed", "Forwarded bits", "Share of n", "Delivered", "Wrong"])
    for seed in SEEDS:
        links = {"snr_db": 0.9}, {"snr_db": 3.3}
        topology = network(paper_code("F", seed), *links, "upper-syndrome")
        run = runner.simulate(topology, SYNDROME_FRAMES)
        bits, frames = run["nodes"]["r1"]["forwarded_bits"], run["frames"]
        share = bits / run["codes"]["main"]["length"]
        met = share <= 0.21 and frames["outage"] <= 0.01 * frames["sent"] and not frames["wrong"]
        delivered = f"{frames['delivered']:,} of {frames['sent']:,}"
        table.add(seed, f"{bits:,}", f"{share:.4f}", delivered, frames["wrong"], met=met)
    return table
