"""bilayer report: the range and the unit of the axes."""

import csv
import math

import pytest
from harness import SINGLE_RELAY, SMALL, bilayer, bilayer_json, settings

QUICK = [SINGLE_RELAY, *settings(SMALL), "--set", "decoder.iterations=10", "--frames", 4]
LINK = "nodes.src.to.dst"


@pytest.fixture(scope="module")
def sweeps(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sweeps")
    for name, vary in [("narrow", "snr_db=1:1.2:0.1"), ("ebn0", "ebn0_db=1,3")]:
        bilayer("sweep", *QUICK, "--vary", f"{LINK}.{vary}", "--out", folder / name)
    return folder


def outage_figure(tmp_path, *words):
    figures = bilayer_json("report", *words, "--out", tmp_path)["figures"]
    return next(figure for figure in figures if figure["name"] == "outage")


def places(figure, kind):
    return [p[0] for series in figure["series"] if series["kind"] == kind for p in series["points"]]


def test_a_far_mark_does_not_squeeze_the_waterfall(sweeps, tmp_path):
    figure = outage_figure(tmp_path, sweeps / "narrow")
    low, high = figure["x"]["range"]
    (far,) = places(figure, "No-relay threshold")
    assert 0.2 / (high - low) > 0.3 and far > high
    assert f">{far:.2f} dB</text>" in (tmp_path / "outage.svg").read_text()


def test_a_near_mark_is_on_the_axis(sweeps, tmp_path):
    figure = outage_figure(tmp_path, sweeps / "ebn0")
    (limit,) = places(figure, "Shannon limit")
    assert figure["x"]["range"][0] < limit < 1


def test_one_unit_puts_all_curves_and_marks_on_one_axis(sweeps, tmp_path):
    rate = bilayer_json("check", *QUICK[:-2])["links"][0]["rate"]
    both = [sweeps / "narrow", sweeps / "ebn0"]
    figure = outage_figure(tmp_path, *both, "--x-unit", "ebn0")
    shifted = [snr - 10 * math.log10(2 * rate) for snr in (1, 1.1, 1.2)]
    assert figure["x"]["title"] == "Eb/N0 from src to dst (dB)"
    assert places(figure, "measured") == pytest.approx([*shifted, 1, 3])
    assert len(places(figure, "Shannon limit")) == 1  # one network, so the two agree
    with open(tmp_path / "points.csv") as table:
        assert {row["key"] for row in csv.DictReader(table)} == {f"{LINK}.ebn0_db"}
    figure = outage_figure(tmp_path, sweeps / "narrow", "--x-unit", "esn0")
    assert places(figure, "measured")[0] == pytest.approx(1 - 10 * math.log10(2))


def test_a_range_is_kept_exactly_and_hides_what_lies_outside(sweeps, tmp_path):
    figure = outage_figure(tmp_path, sweeps / "narrow", "--x-range=1.05:2", "--y-range=3e-3:1")
    assert (figure["x"]["range"], figure["y"]["range"]) == ([1.05, 2], [3e-3, 1])
    drawn = (tmp_path / "outage.svg").read_text()
    assert " at 1.1 " in drawn and " at 1 " not in drawn


@pytest.mark.parametrize(
    "option, advice",
    [
        ("--x-range=3:2", "lower end first"),
        ("--x-range=2", "LOW:HIGH"),
        ("--y-range=0:1", "start above 0"),
        ("--x-unit=db", "snr, ebn0 or esn0"),
    ],
)
def test_a_bad_axis_is_refused(sweeps, tmp_path, option, advice):
    refused = bilayer("report", sweeps / "narrow", option, "--out", tmp_path / "out", status=2)
    assert advice in refused.stderr and not (tmp_path / "out").exists()
