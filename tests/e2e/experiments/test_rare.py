"""--rare: small outages from weighted frames, all of which are really decoded."""

import csv
import json
import math

import pytest
import relays
from harness import TOPOLOGIES, bilayer, bilayer_json, outcomes, read_frames, settings

DIVERSITY = TOPOLOGIES / "diversity.yaml"
TINY = {
    "codes.main": "{ensemble: short, length: 500}",
    "decoder.iterations": 8,
    "decoder.algorithm": "min-sum",
}
ALL_LINKS = "nodes.*.to.*.snr_db"


def link(snr_db):
    return f"{{snr_db: {snr_db}, fading: rayleigh}}"


def network(snr_db, more=None):
    links = {f"nodes.src.to.{node}": link(snr_db) for node in ("r1", "dst")}
    return [DIVERSITY, *settings(TINY | links | (more or {}))]


def two_relays(snr_db):
    second = "{role: relay, helps: src, forward: message, to: {dst: {digital: true}}}"
    return network(snr_db, {"nodes.r2": second, "nodes.src.to.r2": link(snr_db)})


def loss_of_one_link(folder, frames):
    """Gives one link's outage at any high SNR, from plain frames at 6 dB and Rayleigh's law."""
    alone = network(6, {"nodes.r1": "null"})
    bilayer("simulate", *alone, "--frames", frames, "--out", folder)
    rows = read_frames(folder)
    lost = [10 ** (float(r["link.src.dst.snr_db"]) / 10) for r in rows if r["outcome"] == "outage"]

    def density(snr, mean_db):
        return math.exp(-snr / 10 ** (mean_db / 10)) / 10 ** (mean_db / 10)

    return lambda mean_db: sum(density(s, mean_db) / density(s, 6) for s in lost) / len(rows)


def precision(summary):
    outage = summary["outage"]
    return max(abs(end / outage["rate"] - 1) for end in outage["ci95"])


@pytest.mark.slow
def test_one_in_a_million_with_one_relay_and_one_in_a_hundred_million_with_two(tmp_path):
    single = loss_of_one_link(tmp_path, 10_000)
    for words, truth, target, most in (
        (network(35), single(35) ** 2, 1e-6, 20_000),
        (two_relays(32), single(32) ** 3, 1e-8, 100_000),
    ):
        summary = bilayer_json("simulate", *words, "--rare", "--precision", 0.1, "--frames", most)
        assert summary["outage"]["rate"] < target
        assert precision(summary) <= 0.1
        assert summary["frames"]["sent"] + summary["pilot_frames"] <= most
        # Three standard errors: 5% of the estimate, and up to 4% of the truth.
        assert summary["outage"]["rate"] == pytest.approx(truth, rel=0.2)


def test_every_figure_is_weighted_or_null_and_the_run_repeats(tmp_path):
    command = ["simulate", *network(30), "--rare", "--frames", 1000]
    summary = bilayer_json(*command, "--threads", 1, "--out", tmp_path / "one")
    rows, outage = read_frames(tmp_path / "one"), summary["outage"]
    weights = [float(row["weight"]) for row in rows]
    lost = [float(row["weight"]) for row in rows if row["outcome"] == "outage"]
    assert max(weights) <= 5
    assert sum(weights) == pytest.approx(1000, rel=0.1)
    assert summary["frames"]["outage"] == len(lost) > 100
    assert outage["rate"] == pytest.approx(sum(lost) / 1000)
    assert sum(outage["causes"].values()) == pytest.approx(sum(lost))
    assert outage["interval"] == "weighted"
    assert outage["unseen_floor"] == pytest.approx(3 / 200, rel=0.01)
    assert outage["theory"] == pytest.approx(
        bilayer_json("check", *network(30))["theory"]["outage"]
    )
    assert summary["nodes"]["r1"]["decodes"]["src"]["fer"] < 0.01
    relay = summary["nodes"]["r1"]
    assert relay["relay_bits_per_frame"] > 0.99 * relay["forwarded_bits"]
    assert summary["goodput_mbps"] is None
    assert set(summary["latency_ms"].values()) == {None}

    text = bilayer(*command, "--threads", 3, "--out", tmp_path / "three").stdout
    assert "error floor" in text
    bilayer("simulate", tmp_path / "one" / "topology.yaml", "--out", tmp_path / "again")
    for other in ("three", "again"):
        assert outcomes(tmp_path / other) == outcomes(tmp_path / "one")
    assert bilayer_json("replay", tmp_path / "one")["matches"]


def test_a_sweep_resumes_shards_and_is_drawn(tmp_path):
    command = ["sweep", *network(0), "--vary", f"{ALL_LINKS}=20,35", "--rare", "--frames", 1200]
    for shard in (1, 2):
        bilayer(*command, "--shard", f"{shard}/2", "--out", tmp_path / f"shard-{shard}")
    folder = tmp_path / "sweep"
    whole = bilayer_json("sweep", "--merge", *tmp_path.glob("shard-*"), "--out", folder)["points"]

    point = tmp_path / "shard-2" / "point-002"
    rows = (point / "frames.csv").read_text().splitlines(keepends=True)
    for path in point.iterdir():
        if path.suffix == ".json" or "checkpoint" in path.name:
            path.unlink()
    (point / "frames.csv").write_text("".join(rows[:500]))
    (resumed,) = bilayer_json(*command, "--shard", "2/2", "--out", point.parent)["points"]
    assert not list(point.glob("earlier-*"))
    assert resumed["outage"] == whole[1]["outage"]
    plain = [word for word in command if word != "--rare"]
    assert "rare" in bilayer(*plain, "--out", folder, status=2).stderr

    bilayer("report", folder, "--out", tmp_path / "report")
    drawn = list(csv.DictReader((tmp_path / "report" / "outage.csv").read_text().splitlines()))
    measured = [row for row in drawn if row["kind"] == "measured"]
    for row, stored in zip(measured, whole, strict=True):
        expected = [stored["outage"]["rate"], *stored["outage"]["ci95"]]
        assert [float(row[key]) for key in ("y", "low", "high")] == pytest.approx(expected, 1e-4)
    assert float(measured[1]["y"]) < 1e-6
    assert "Shannon limit: ideal codes" in {row["kind"] for row in drawn}
    for row in csv.DictReader((tmp_path / "report" / "points.csv").read_text().splitlines()):
        assert float(row["ber"]) / 3 < float(row["ber_low"]) < float(row["ber_high"]) < 0.01
    page = (tmp_path / "report" / "report.html").read_text()
    assert "error floor" in page
    assert "--rare" in page
    assert not (tmp_path / "report" / "latency.svg").exists()
    assert json.loads((folder / "sweep.json").read_text())["rare"]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"nodes.src.to.dst.fading": "{correlation: 0.5}"}, "src -> dst is correlated"),
        ({"nodes.src.to.dst.fading": "none", "nodes.src.to.r1.fading": "none"}, "no link in use"),
        ({"events": "[{frame: 5, set: {nodes.r1.down: true}}]"}, "events"),
        ({"nodes.r1.to.dst.rate_mbps": 1, "traffic.deadline_ms": 5}, "queue"),
    ],
)
def test_it_says_why_it_does_not_apply(change, reason):
    refusal = bilayer("simulate", *network(20, change), "--rare", status=2).stderr
    assert "--rare does not apply" in refusal
    assert reason in refusal


def test_a_small_loss_keeps_the_interval_unreliable_until_it_could_have_shown():
    lossy = network(40, {"nodes.r1.to.dst.loss": 0.001})
    summary = bilayer_json("simulate", *lossy, "--rare", "--frames", 1500, "--precision", 0.5)
    assert summary["frames"]["sent"] == 1500
    assert not summary["outage"]["interval_reliable"]


@pytest.mark.long
def test_intervals_cover_the_truth_for_a_hundred_seeds(tmp_path):
    truth = loss_of_one_link(tmp_path, 200_000)(35) ** 2
    swept = bilayer_json(
        "sweep", *network(35), "--vary", "seed=1:100:1", "--rare", "--frames", 2000, timeout=1800
    )
    intervals = [point["outage"]["ci95"] for point in swept["points"]]
    covered = sum(low <= truth <= high for low, high in intervals)
    print(f"{covered} of 100 intervals cover {truth:.3g}")
    assert covered >= 90


@pytest.mark.long
@pytest.mark.parametrize("scheme", ["parity", *relays.SCHEMES])
def test_it_agrees_with_plain_counting_near_one_in_a_thousand(tmp_path, scheme):
    snr_db = {"parity": 30, "message": 19, "rateless": 19, "quantize": 18}.get(scheme, 20)
    star = relays.star([scheme], relays.fading(snr_db))
    words = [relays.write(tmp_path, star), *settings(TINY)]
    plain = bilayer_json("simulate", *words, "--frames", 100_000, timeout=1800)["outage"]
    rare = bilayer_json("simulate", *words, "--rare", "--frames", 4000)["outage"]
    print(
        f"{scheme}: plain {plain['rate']:.3g} {plain['ci95']}, rare {rare['rate']:.3g}",
        rare["ci95"],
    )
    assert 5e-4 < plain["rate"] < 5e-3
    widths = [high - low for low, high in (plain["ci95"], rare["ci95"])]
    assert abs(plain["rate"] - rare["rate"]) < 3 * math.hypot(*widths) / 3.92
