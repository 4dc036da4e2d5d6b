"""The shipped networks. Tests marked `long` give the figures of docs/networks.md; -s shows them."""

import math

import pytest
from harness import TOPOLOGIES, bilayer_json, settings
from verdicts import failures, play_topology

QUICK = {"erasure", "short-frames", "sixteen-relays", "two-hop"}
FADING = [path for path in TOPOLOGIES.glob("*.yaml") if "fading:" in path.read_text()]
STEADY = sorted({path.stem for path in TOPOLOGIES.glob("*.yaml")} - {name.stem for name in FADING})
DEAF_DB = -20


def shipped(name):
    return TOPOLOGIES / f"{name}.yaml"


def rayleigh(snr_db):
    link = f"{{snr_db: {snr_db}, fading: rayleigh}}"
    return {"nodes.src.to.r1": link, "nodes.src.to.dst": link}


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=pytest.mark.slow if name in QUICK else pytest.mark.long)
        for name in STEADY
    ],
)
def test_a_shipped_network_delivers_live_near_its_thresholds(name, tmp_path):
    report = bilayer_json("check", shipped(name))
    assert report["warnings"] == []
    margins = []
    for link in report["links"]:
        if link["kind"] == "radio":
            length = report["codes"][report["nodes"][link["from"]]["code"]]["length"]
            # A standard states no threshold, so its margin is over the limit.
            assert (link["threshold_db"] is None) == (name == "nr-relay")
            assert 0 <= link["margin_db"] <= (1.5 if length < 20000 else 1)
            margins.append(link["margin_db"])
    summary, _ = play_topology("run", shipped(name), tmp_path, ["--frames", 300])
    print(f"\n{name}: {summary['frames']}, margins {[round(db, 2) for db in margins]}")
    assert summary["frames"]["sent"] == 300
    assert summary["frames"]["delivered"] >= 297


def test_sixteen_relays_run_live_as_processes_of_their_own(tmp_path):
    summary, rows = play_topology("run", shipped("sixteen-relays"), tmp_path, ["--frames", 10])
    relays = [node for node in summary["nodes"].values() if node["role"] == "relay"]
    assert len({relay["pid"] for relay in relays}) == 16
    assert [relay["decodes"]["src"]["frames"] for relay in relays] == [10] * 16
    assert failures(rows) == {}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["cascade", "doubly-bilayer", "chain"])
def test_each_relay_is_needed_and_a_deaf_one_is_named(name):
    report = bilayer_json("check", shipped(name))
    assert bilayer_json("simulate", shipped(name), "--frames", 6)["frames"]["delivered"] == 6
    relays = {relay: node["helps"] for relay, node in report["nodes"].items() if "helps" in node}
    assert len(relays) >= (4 if name == "chain" else 2)
    for relay, helped in relays.items():
        deaf = settings({f"nodes.{helped}.to.{relay}.snr_db": DEAF_DB})
        summary = bilayer_json("simulate", shipped(name), *deaf, "--frames", 6)
        assert summary["frames"]["delivered"] == 0
        assert summary["outage"]["causes"] == {"relay_failed": 6}
        assert summary["outage"]["by_node"] == {relay: 6}


def test_one_of_two_parallel_relays_serves_both_destinations(tmp_path):
    changes = {"codes.main": "{ensemble: short, length: 4000}", "traffic.frames": 10}
    changes |= {f"nodes.src.to.{relay}.snr_db": 5 for relay in ("r1", "r2")}
    changes |= {
        f"nodes.{relay}.to.{dest}.loss": 0 for relay in ("r1", "r2") for dest in ("dst", "dst2")
    }
    changes |= {f"nodes.src.to.{dest}.snr_db": 2.2 for dest in ("dst", "dst2")}
    for down, delivered in ((["r1"], 10), (["r2"], 10), (["r1", "r2"], 0)):
        words = settings(changes | {f"nodes.{relay}.down": "true" for relay in down})
        _, rows = play_topology("simulate", shipped("parallel"), tmp_path / "-".join(down), words)
        for dest in ("dst", "dst2"):
            assert sum(row[f"dest.{dest}.decoded"] == "1" for row in rows) == delivered


@pytest.mark.parametrize("name", ["cascade", "chain", "on-demand", "parallel"])
def test_live_frames_end_as_simulated_ones(name, tmp_path):
    """At this length the shipped SNRs lie in the waterfall, so frames fail in many ways."""
    words = settings({"codes.main.length": 10000, "traffic.frames": 16})
    words += settings({f"nodes.src.to.{to}.fading": "{k_db: 15}" for to in ("r1", "dst")})
    _, simulated = play_topology("simulate", shipped(name), tmp_path / "simulated", words)
    _, live = play_topology("run", shipped(name), tmp_path / "live", words)
    assert failures(live) == failures(simulated)
    assert 0 < len(failures(live)) < 16


def ideal_outage(limits, snr_db):
    """Decode-and-forward under Rayleigh fading, with both links at this mean SNR."""
    alone, helped = (1 - math.exp(-(10 ** ((limit - snr_db) / 10))) for limit in limits)
    return helped + (alone - helped) * alone


def ideal_codes_fail(limits, row, penalty_db):
    relay, direct = (float(row[f"link.src.{to}.snr_db"]) - penalty_db for to in ("r1", "dst"))
    return direct < limits[relay >= limits[0]]


def run_fading(folder, snr_db, errors):
    """Checks a run frame by frame against ideal codes, and returns its outage and the bounds."""
    words = settings(rayleigh(snr_db))
    limits = [link["limit_db"] for link in bilayer_json("check", shipped("fading"))["links"][:2]]
    words += ["--frames", 10**7, "--errors", errors]
    summary, rows = play_topology("simulate", shipped("fading"), folder, words, timeout=3600)
    low, high = ideal_outage(limits, snr_db), ideal_outage(limits, snr_db - 0.8)
    assert summary["outage"]["theory"] == pytest.approx(low, rel=1e-3)
    fewest, most = (sum(ideal_codes_fail(limits, row, db) for row in rows) for db in (0, 0.8))
    print(
        f"\n{snr_db} dB: {summary['frames']}, {summary['outage']}, theory {low:.4g} to {high:.4g}"
    )
    print(f"on the same fades, ideal codes lose {fewest}, and {most} when 0.8 dB worse")
    assert fewest <= summary["frames"]["outage"] <= most
    return low, summary["outage"]["rate"], high


@pytest.mark.slow
def test_fading_loses_the_frames_that_theory_says(tmp_path):
    run_fading(tmp_path, 5, errors=100)


@pytest.mark.long
@pytest.mark.parametrize(
    ("snr_db", "errors"), [(5, 10000), (10, 4000), (15, 1000), (20, 1000), (25, 1000)]
)
def test_rayleigh_outage_is_within_0_8_db_of_theory(snr_db, errors, tmp_path):
    """Seeded. The standard error is 1% to 3%; it is least where the codes are nearest to theory."""
    low, measured, high = run_fading(tmp_path, snr_db, errors)
    assert low <= measured <= high


@pytest.mark.parametrize(
    ("length", "frames"), [(6000, 100), pytest.param(100000, 3000, marks=pytest.mark.long)]
)
def test_help_on_demand_loses_no_more_with_half_the_bits(length, frames, tmp_path):
    changes = rayleigh(10) | {
        "events": "null",
        "codes.main.length": length,
        "traffic.frames": frames,
    }
    bits, lost = {}, {}
    for asked in ("true", "false"):
        words = settings(changes | {"nodes.r1.on_demand": asked})
        summary, rows = play_topology(
            "simulate", shipped("on-demand"), tmp_path / asked, words, timeout=1200
        )
        bits[asked], lost[asked] = (
            summary["nodes"]["r1"]["relay_bits_per_frame"],
            set(failures(rows)),
        )
    print(
        f"\non demand: bits {bits}, lost {len(lost['true'])} and {len(lost['false'])} of {frames}"
    )
    assert lost["true"] == lost["false"] != set()
    assert 0 < bits["true"] <= bits["false"] / 2


def test_the_erasure_network_nears_its_capacity():
    summary = bilayer_json("simulate", shipped("erasure"), "--frames", 20)
    code = summary["codes"]["main"]
    capacity = summary["nodes"]["r1"]["forwarded_bits"] / code["length"] + (1 - 0.5)
    carried = code["payload_bits"] / code["length"] * (1 - summary["outage"]["rate"])
    assert 0.9 * capacity <= carried <= capacity
