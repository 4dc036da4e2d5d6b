"""`bilayer code threshold` and `bilayer code design`, as a user meets them."""

import contextlib
import os
import pty
import re
import shlex
import subprocess

import pytest
import yaml
from harness import BIN, SINGLE_RELAY, SMALL, bilayer, bilayer_json, settings

QUICK = ("--iterations", 60, "--starts", 1, "--max-degree", 8)
# Thresholds at the relay and the destination, from an independent density evolution.
RECOMPUTED = {
    "A": (2.82, 2.07),
    "B": (5.80, -2.94),
    "C": (-1.28, -2.92),
    "D": (-1.21, -2.94),
    "E": (2.82, 0.16),
    "F": (2.77, 0.18),
}
# The paper's six designs: kind, target rates, and the worse of its two gaps.
PAPER = {
    "A": ("expurgated", "0.65,0.7", 0.173),
    "B": ("lengthened", "0.3,0.9", 0.237),
    "C": ("expurgated", "0.3,0.4", 0.461),
    "D": ("lengthened", "0.3,0.4", 0.237),
    "E": ("expurgated", "0.5,0.7", 0.514),
    "F": ("lengthened", "0.5,0.7", 0.164),
}


@pytest.fixture
def out(tmp_path):
    return tmp_path / "made.yaml"


def design(out, *words):
    return bilayer_json("code", "design", *words, "--out", out)


def both(report, key):
    return report["dest"][key], report["relay"][key]


@pytest.mark.parametrize("name", RECOMPUTED)
def test_the_papers_codes_have_their_thresholds(name):
    report = bilayer_json("code", "threshold", name)
    relay, dest = RECOMPUTED[name]
    assert both(report, "threshold_db") == pytest.approx((dest, relay), abs=0.03)


def test_a_regular_ensemble_has_only_a_destination():
    report = bilayer_json("code", "threshold", "--regular", "3,6")
    assert "relay" not in report
    found = [report["dest"][key] for key in ("rate", "threshold_db", "limit_db", "gap_db")]
    assert found == pytest.approx([0.5, 1.102, 0.187, 0.915], abs=0.002)
    assert (
        "larger check degree" in bilayer("code", "threshold", "--regular", "6,3", status=2).stderr
    )


def test_a_stated_threshold_is_not_believed(out):
    out.write_text("{version: 1, lambda: {3: 1}, check_degree: 6, threshold_db: 0.3}")
    assert "the threshold is 1.10" in bilayer("code", "threshold", out).stderr


@pytest.mark.parametrize("kind", ["expurgated", "lengthened"])
def test_a_design_meets_its_rates_and_carries_data(kind, out):
    report = design(out, "--kind", kind, "--rates", "0.5,0.7", *QUICK)
    assert both(report, "rate") == pytest.approx((0.5, 0.7), abs=1e-3)
    assert max(both(report, "gap_db")) < 0.45
    assert report.pop("file") == str(out)
    assert report == bilayer_json("code", "threshold", out)
    network = settings({**SMALL, "codes.main.ensemble": out})
    summary = bilayer_json("simulate", SINGLE_RELAY, *network, "--frames", 20)
    assert summary["frames"]["delivered"] == 20


@pytest.mark.slow
@pytest.mark.parametrize("name", PAPER)
def test_one_start_beats_each_of_the_papers_designs(name, out):
    kind, rates, gap_db = PAPER[name]
    report = design(out, "--kind", kind, "--rates", rates, "--starts", 1, "--iterations", 400)
    assert both(report, "rate") == pytest.approx(list(map(float, rates.split(","))), abs=1e-3)
    assert max(both(report, "gap_db")) <= gap_db


@pytest.mark.long
@pytest.mark.parametrize("method", ["joint", "paper"])
@pytest.mark.parametrize("name", PAPER)
def test_both_methods_beat_each_of_the_papers_designs(name, method, out):
    kind, rates, gap_db = PAPER[name]
    report = design(out, "--kind", kind, "--rates", rates, "--method", method)
    assert max(both(report, "gap_db")) <= gap_db


@pytest.mark.parametrize("kind", ["expurgated", "lengthened"])
def test_the_papers_method_gives_regular_checks(kind, out):
    limits = ("--max-degree", 6, "--iterations", 100, "--method", "paper")
    report = design(out, "--kind", kind, "--snrs", "0.6,3.2", *limits)
    dest_db, relay_db = both(report, "threshold_db")
    assert dest_db <= 0.6 and relay_db <= 3.2
    assert max(both(report, "gap_db")) < 0.6
    assert len(yaml.safe_load(out.read_text())["checks"]) == (2 if kind == "expurgated" else 1)


def test_a_low_snr_is_met(out):
    dest = design(out, "--snrs", "-5 dB", "--iterations", 200, *QUICK[2:])["dest"]
    assert -5.3 < dest["threshold_db"] <= -5
    assert dest["gap_db"] < 0.7


@pytest.mark.parametrize(("base", "rate", "kept"), [("A", 0.55, "relay"), ("r50", 0.7, "dest")])
def test_a_layer_leaves_its_base_as_it_was(base, rate, kept, out):
    before = bilayer_json("code", "threshold", base)
    report = design(out, "--base", base, "--rates", rate, *QUICK)
    new = report["relay" if kept == "dest" else "dest"]
    assert new["rate"] == pytest.approx(rate, abs=1e-3)
    assert new["gap_db"] < 0.4
    assert report[kept] == pytest.approx(before[kept], abs=0.002)
    for name, layer in before["layers"].items():
        assert report["layers"][name] == pytest.approx(layer, abs=0.002)


@pytest.mark.parametrize("method", [("--split", 3), ("--method", "paper")])
def test_limits_are_kept(method, out):
    limits = ("--max-degree", 6, "--max-degree-2", 0.2, "--stability", 0.4, "--iterations", 40)
    dest = design(out, "--rates", 0.5, *limits, *method)["dest"]
    bits = yaml.safe_load(out.read_text())["variables"]
    assert max(sum(group["degrees"]) for group in bits) == 6
    assert 0 < sum(group["share"] for group in bits if sum(group["degrees"]) == 2) <= 0.20001
    assert (dest["stability_db"] or -100) < dest["limit_db"] - 3
    assert dest["rate"] == pytest.approx(0.5, abs=2e-3)


def test_made_by_repeats_the_design_on_any_number_of_threads(out, tmp_path):
    base = tmp_path / "it's $HOME; é.yaml"
    base.write_text("{version: 1, lambda: {3: 1}, check_degree: 6}")
    said = ("--description", 'no: "x" # y\n- z')
    design(out, "--base", base, "--rates", 0.4, "--iterations", 30, *said, "--threads", 2)
    first = out.read_text()
    assert yaml.safe_load(first)["description"] == said[1]
    bilayer(*shlex.split(yaml.safe_load(first)["made_by"])[1:], *said, "--threads", 1, "--out", out)
    assert out.read_text() == first


def test_the_better_kind_is_chosen(out):
    words = ("--rates", "0.3,0.9", *QUICK)
    chosen = design(out, *words)
    assert chosen == design(out, *words, "--kind", chosen["kind"])
    other = {"expurgated": "lengthened", "lengthened": "expurgated"}[chosen["kind"]]
    assert max(both(chosen, "gap_db")) < max(both(design(out, *words, "--kind", other), "gap_db"))


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("--rates 0.7,0.5", "swap the two"),
        ("--rates 0.5,1.2", "from 0.02 to 0.98"),
        ("--rates 0.5,0.501", "give one target"),
        ("--rates 0,5", "a point for decimals"),
        ("--snrs -30,3", "carries 0.0007 bits"),
        ("--snrs 1 --rates 0.5", "either --rates or --snrs"),
        ("--kind conventional --rates 0.5,0.7", "takes one rate"),
        ("--kind lengthened --rates 0.5,0.5", "two that differ"),
        ("--kind punctured --rates 0.5", "expurgated or lengthened"),
        ("--rates 0.5 --max-degree 2", "--max-degree"),
        ("--rates 0.5 --split 8,3", "rising order"),
        ("--rates 0.5 --method paper --split 3", "joint method"),
        ("--base A --rates 0.7", "has rate 0.7000 already"),
        ("--base A --rates 0.5,0.7", "only the new layer's"),
        ("--base A --rates 0.8", "only if all are expurgated"),
        ("--base r50 --rates 0.3 --kind lengthened", "of kind expurgated"),
        ("--snrs -15.5 --max-degree 3 --max-degree-2 0 --iterations 30", "raise --max-degree"),
        ("--snrs -15.5 --max-degree 3 --max-degree-2 0 --method paper", "try --method joint"),
    ],
)
def test_impossible_targets_are_explained(typed, cause, out):
    assert cause in bilayer("code", "design", *typed.split(), "--out", out, status=2).stderr
    assert not out.exists()


def test_a_bad_place_for_the_result_is_refused_first(tmp_path):
    words = ("code", "design", "--rates", 0.5, "--out")
    assert "cannot write" in bilayer(*words, tmp_path / "absent" / "x.yaml", status=2).stderr
    assert "a file's name" in bilayer(*words, tmp_path, status=2).stderr


def test_a_terminal_gets_one_line_of_progress_whose_gap_only_falls(out):
    screen, terminal = pty.openpty()
    words = ["code", "design", "--rates", "0.5,0.7", *map(str, QUICK)]
    shown = b""
    with subprocess.Popen(
        [BIN / "bilayer", *words, "--out", out], stdout=subprocess.DEVNULL, stderr=terminal
    ) as process:
        os.close(terminal)
        with contextlib.suppress(OSError):  # how a closed terminal ends
            while more := os.read(screen, 4096):
                shown += more
    os.close(screen)
    assert process.returncode == 0
    assert b"0 of 2 done" in shown
    assert b"\n" not in shown
    gaps = [float(gap) for gap in re.findall(rb"least gap ([\d.]+) dB", shown)]
    assert gaps == sorted(gaps, reverse=True)
