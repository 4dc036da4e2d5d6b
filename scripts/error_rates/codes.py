"""The paper's codes, and the SNRs at which they are measured."""

from dataclasses import dataclass

from error_rates.runner import Json, network

CLEAN_DB = 20


@dataclass(frozen=True)
class Side:
    """One receiver of one code."""

    code: str
    receiver: str
    paper_rate: float
    paper_db: float | None  # where the paper reports a BER of 1e-4
    outage_db: float

    def network(self, snr_db: float) -> Json:
        """A network whose destination has this receiver's task, and nothing else to fail on."""
        relay = {"snr_db": CLEAN_DB} if self.receiver == "destination" else None
        return network(paper_code(self.code), {"snr_db": round(snr_db, 3)}, relay)


LENGTHS = {"A": 100000, "B": 70000, "C": 100000, "D": 70000, "E": 100000, "F": 70000}
SIDES = [
    Side("A", "destination", 0.6363, 2.26, 2.56),
    Side("A", "relay", 0.7000, None, 3.4),
    Side("B", "destination", 0.2871, None, -2.0),
    Side("B", "relay", 0.8932, 5.87, 6.17),
    Side("C", "destination", 0.2753, -2.40, -2.10),
    Side("C", "relay", 0.3856, None, -0.4),
    Side("D", "destination", 0.2871, -2.47, -2.17),
    Side("D", "relay", 0.3843, -0.84, -0.54),
    Side("E", "destination", 0.4618, 0.47, 0.77),
    Side("E", "relay", 0.7000, None, 3.4),
    Side("F", "destination", 0.4877, 0.62, 0.92),
    Side("F", "relay", 0.6906, 3.21, 3.51),
]
SEEDS = (1, 2, 3)


def paper_code(name: str, seed: int = 1) -> Json:
    return {"ensemble": name, "length": LENGTHS[name], "seed": seed}
