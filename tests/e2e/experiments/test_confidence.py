"""Intervals, precision and theory, from the command line to the report."""

import csv
import json
import math
import shutil
from statistics import NormalDist

import pytest
from harness import SAMPLES, TOPOLOGIES, bilayer, bilayer_json, outcomes, settings

DIRECT = TOPOLOGIES / "direct.yaml"
LINK = "nodes.src.to.dst"
TINY = {
    "codes.main": "{ensemble: short, length: 500}",
    "decoder.iterations": 8,
    "decoder.algorithm": "min-sum",
}


def words(link, **more):
    return [DIRECT, *settings({**TINY, LINK: link, **more})]


def table(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def width(summary):
    low, high = summary["outage"]["ci95"]
    return high - low


def test_correlated_fading_widens_the_interval_in_the_summary_and_the_report(tmp_path):
    slow = words("{snr_db: 12, fading: {correlation: 0.97}}")
    fast = bilayer_json("simulate", *words("{snr_db: 12, fading: rayleigh}"), "--frames", 4000)
    summary = bilayer_json("simulate", *slow, "--frames", 4000, "--out", tmp_path / "run")
    assert width(summary) > 2 * width(fast)
    assert [run["outage"]["interval"] for run in (fast, summary)] == ["exact", "batch-means"]
    assert summary["outage"]["interval_reliable"]
    bilayer("report", tmp_path / "run", "--out", tmp_path / "report")
    (row,) = table(tmp_path / "report" / "points.csv")
    drawn = [float(row[key]) for key in ("outage_low", "outage_high")]
    assert drawn == pytest.approx(summary["outage"]["ci95"], rel=1e-4)
    assert float(row["fer_high"]) - float(row["fer_low"]) > 2 * width(fast)
    assert float(row["ber_high"]) / float(row["ber_low"]) > 1.5
    for key in ("mean", "p50"):
        low, high = summary["latency_ci95_ms"][key]
        assert low <= summary["latency_ms"][key] <= high
    assert "too short" in bilayer("simulate", *slow, "--frames", 300).stdout


def test_frames_under_superposition_count_as_dependent():
    short = settings({"codes.main": "{ensemble: short, length: 4000}", "decoder.iterations": 2})
    summary = bilayer_json("simulate", TOPOLOGIES / "superposition.yaml", *short, "--frames", 2)
    assert summary["outage"]["interval"] == "batch-means"


def test_seeds_pool_their_effective_frames(tmp_path):
    slow = words("{snr_db: 12, fading: {correlation: 0.9}}")
    swept = bilayer_json(
        "sweep", *slow, "--vary", "seed=1:4:1", "--frames", 1000, "--out", tmp_path / "sweep"
    )
    bilayer("report", tmp_path / "sweep", "--out", tmp_path / "report")
    (row,) = table(tmp_path / "report" / "points.csv")
    each = math.sqrt(sum(width(point) ** 2 for point in swept["points"]) / 4)
    assert float(row["outage_high"]) - float(row["outage_low"]) == pytest.approx(each / 2, rel=0.1)


def test_a_run_ends_at_its_precision_or_says_what_it_would_need():
    fading = words("{snr_db: 12, fading: rayleigh}")
    runs = [
        bilayer_json("simulate", *fading, "--frames", 50000, "--precision", 0.15, "--threads", n)
        for n in (1, 3)
    ]
    assert runs[0]["frames"] == runs[1]["frames"]
    assert runs[0]["complete"]
    assert 0.13 < runs[0]["outage"]["ci95"][1] / runs[0]["outage"]["rate"] - 1 <= 0.15
    short = bilayer("simulate", *fading, "--frames", 400, "--precision", 0.15)
    assert "raise --frames to about" in short.stderr
    assert "--precision" in bilayer("simulate", *fading, "--precision", 10, status=2).stderr


def test_theory_covers_only_the_frames_that_ran(tmp_path):
    trace = tmp_path / "trace.csv"
    trace.write_text("-20\n" * 100 + "20\n" * 900)
    path = TOPOLOGIES / "single-relay.yaml"
    network = [path, *settings({**TINY, LINK: f"{{trace: {trace}}}", "nodes.src.to.r1.snr_db": 20})]
    early = bilayer_json("simulate", *network, "--frames", 1000, "--errors", 50)
    assert (early["outage"]["rate"], early["outage"]["theory"]) == (1, 1)
    assert (early["outage"]["interval"], early["outage"]["effective_frames"]) == ("batch-means", 1)
    swept = bilayer_json("sweep", *network, "--vary", "traffic.frames=200,1100", "--errors", 500)
    for point, share in zip(swept["points"], (100 / 200, 200 / 1100), strict=True):
        assert point["outage"]["rate"] == pytest.approx(share)
        assert point["outage"]["theory"] == pytest.approx(share)
        assert point["theory"]["no_relay_outage"] == pytest.approx(share)


def normal_approximation(snr_db, rate, length):
    """For BPSK, by Simpson's rule."""
    snr, first, second = 10 ** (snr_db / 10), 0, 0
    for step in range(-400, 401):
        noise = step / 50
        weight = NormalDist().pdf(noise) * (4 if step % 2 else 2) / 150
        density = 1 - math.log2(1 + math.exp(-2 * snr - 2 * math.sqrt(snr) * noise))
        first, second = first + weight * density, second + weight * density**2
    spare = length * (first - rate) + math.log2(length) / 2
    return NormalDist().cdf(-spare / math.sqrt(length * (second - first**2)))


def test_check_and_reports_allow_for_the_length(tmp_path):
    network = words("{snr_db: 3.5}")
    checked = bilayer_json("check", *network)
    (link,), code = checked["links"], checked["codes"]["main"]
    expected = normal_approximation(3.5, code["rate"], code["length"])
    assert checked["theory"]["normal_approximation"] == pytest.approx(expected, rel=1e-3)
    needed = link["limit_db"] + link["length_penalty_db"]
    assert normal_approximation(needed, code["rate"], code["length"]) == pytest.approx(1e-3, 0.01)
    assert link["margin_at_length_db"] < 0 < link["margin_db"]
    assert "too weak for this length" in bilayer("check", *network).stdout
    vary = ["--vary", f"{LINK}.snr_db=3.5,4.5", "--frames", 100]
    bilayer("sweep", *network, *vary, "--out", tmp_path / "sweep")
    bilayer("report", tmp_path / "sweep", "--out", tmp_path / "report")
    rows = table(tmp_path / "report" / "outage.csv")
    drawn = [float(row["y"]) for row in rows if row["kind"] == "Normal approximation"]
    assert drawn[0] == pytest.approx(expected, rel=1e-3)


def test_the_normal_approximation_averages_over_the_fading():
    checked = bilayer_json("check", *words("{snr_db: 15, fading: rayleigh}"))
    code = checked["codes"]["main"]
    gains = [10 ** ((step / 4 - 20) / 10) for step in range(61)]
    errors = [
        normal_approximation(step / 4 - 5, code["rate"], code["length"]) for step in range(61)
    ]
    expected = -math.expm1(-gains[0] / 10**0.0125) + sum(
        error * gain * math.exp(-gain) * math.log(10) / 40
        for error, gain in zip(errors, gains, strict=True)
    )
    assert checked["theory"]["normal_approximation"] == pytest.approx(expected, rel=0.005)


def resume_as(version, folder, *command, status=0):
    plan = folder / "sweep.json"
    plan.write_text(json.dumps({**json.loads(plan.read_text()), "bilayer_version": version}))
    return bilayer(*command, "--out", folder, status=status)


def test_a_sweep_of_another_version_resumes_unless_its_outcomes_may_differ(tmp_path):
    command = ["sweep", *words("{snr_db: 4}"), "--vary", f"{LINK}.snr_db=4,5", "--frames", 40]
    bilayer(*command, "--out", tmp_path / "plain")
    point = tmp_path / "plain" / "point-002"
    whole = outcomes(point)
    (point / "point.json").unlink()
    assert "may differ" in resume_as("1.99.0", tmp_path / "plain", *command).stderr
    assert outcomes(point) == whole
    assert "bilayer_version" in resume_as("10.0.0", tmp_path / "plain", *command, status=2).stderr
    timed = [*command, "--set", "traffic.deadline_ms=5"]
    bilayer(*timed, "--out", tmp_path / "timed")
    assert "late" in resume_as("1.99.0", tmp_path / "timed", *timed, status=2).stderr


def test_a_sweep_that_release_1_0_0_left_unfinished_resumes(tmp_path):
    folder = shutil.copytree(SAMPLES / "release-1.0.0" / "files" / "sweep", tmp_path / "sweep")
    plan, point = json.loads((folder / "sweep.json").read_text()), folder / "point-001"
    before = json.loads((point / "point.json").read_text())
    (point / "point.json").unlink()
    (point / "summary.json").unlink()
    rows = (point / "frames.csv").read_text().splitlines(keepends=True)
    (point / "frames.csv").write_text("".join(rows[: len(rows) // 2]))
    (tmp_path / "network.yaml").write_text(plan["topology"])
    swept = bilayer_json("sweep", tmp_path / "network.yaml", *plan["commands"][0], "--out", folder)
    assert swept["complete"]
    assert swept["points"][0]["frames"] == before["frames"]
