"""The built-in ensembles that `bilayer code design` made."""

import shlex

import pytest
import yaml
from harness import ROOT, SINGLE_RELAY, bilayer_json, settings

FILES = {
    path.stem: yaml.safe_load(path.read_text())
    for path in sorted((ROOT / "deploy" / "ensembles").glob("*.yaml"))
}
DESIGNED = [name for name, file in FILES.items() if "made_by" in file]
PAIRS = {"r65-70": (0.65, 0.7), "r50-70": (0.5, 0.7), "r30-40": (0.3, 0.4), "r30-90": (0.3, 0.9)}


def thresholds(report):
    return [report[who]["threshold_db"] for who in ("relay", "dest") if who in report]


def stated(name):
    return [part["threshold_db"] for part in (FILES[name], *FILES[name].get("layers", {}).values())]


@pytest.mark.parametrize("name", DESIGNED)
def test_stated_figures_are_true(name):
    report = bilayer_json("code", "threshold", name)
    assert thresholds(report) == pytest.approx(stated(name), abs=0.0015)
    for who, rate in zip(("dest", "relay"), PAIRS.get(name, ()), strict=False):
        assert report[who]["rate"] == pytest.approx(rate, abs=0.001)
        assert report[who]["gap_db"] <= 0.10


@pytest.mark.long
@pytest.mark.parametrize("name", DESIGNED)
def test_made_by_makes_as_good_an_ensemble(name, tmp_path):
    words = shlex.split(FILES[name]["made_by"])[1:]
    report = bilayer_json(*words, "--out", tmp_path / "again.yaml")
    assert thresholds(report) == pytest.approx(stated(name), abs=0.02)


@pytest.mark.long
@pytest.mark.parametrize("name", PAIRS)
def test_outage_half_a_db_from_the_limits(name):
    report = bilayer_json("code", "threshold", name)
    network = {
        "codes.main.ensemble": name,
        "nodes.src.to.r1.snr_db": report["relay"]["limit_db"] + 0.5,
        "nodes.src.to.dst.snr_db": report["dest"]["limit_db"] + 0.5,
    }
    summary = bilayer_json("simulate", SINGLE_RELAY, *settings(network), "--frames", 1000)
    assert summary["frames"]["wrong"] == 0
    assert summary["outage"]["ci95"][1] <= 1e-2
