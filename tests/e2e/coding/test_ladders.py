"""Designing and listing ladders."""

import shlex
from statistics import mean

import pytest
import yaml
from harness import ROOT, bilayer, bilayer_json, settings


def info(name, length=2000):
    return bilayer_json("code", "info", name, "--length", length, "--ladder")


def design(out, iterations, *words):
    typed = ["--ladder", "A", "--length", 2000, "--iterations", iterations, *words]
    return bilayer_json("code", "design", *typed, "--out", out)["points"]


def asked_above_theory(code):
    """Bits a symbol at the first request, on average over the rungs below the whole message."""
    rungs = [rung for rung in code["ladder"]["rungs"] if rung["bits"] < code["payload_bits"]]
    return mean(rung["bits_per_symbol"] + rung["capacity"] - code["rate"] for rung in rungs)


def test_a_designed_ladder_keeps_the_code_and_suits_its_decoder(tmp_path):
    """It aims about half a standard deviation, 0.01, above what the median frame needs."""
    asked = {}
    for iterations in (60, 10):
        out = tmp_path / f"{iterations}.yaml"
        needed = mean(point["excess"] for point in design(out, iterations, "--threads", 2))
        code = info(out)
        assert code["fingerprint"] == info("A")["fingerprint"]
        asked[iterations] = asked_above_theory(code)
        assert asked[iterations] == pytest.approx(needed + 0.01, abs=0.006)
    assert asked[10] > asked[60] + 0.02

    made_by = yaml.safe_load(out.read_text())["ladder"]["made_by"]
    bilayer(*shlex.split(made_by)[1:], "--out", tmp_path / "again.yaml", "--threads", 1)
    assert (tmp_path / "again.yaml").read_text() == out.read_text()


def test_info_lists_the_rungs_on_request(tmp_path):
    code = info("r50")
    rungs = code["ladder"]["rungs"]
    assert code["ladder"]["designed"]
    assert [rung["bits"] for rung in rungs] == sorted({rung["bits"] for rung in rungs})
    assert all(rung["capacity"] + rung["bits_per_symbol"] >= code["rate"] for rung in rungs)
    assert rungs[-1]["capacity"] == 0
    assert "ladder" not in bilayer_json("code", "info", "r50", "--length", 2000)
    assert "add --length" in bilayer("code", "info", "r50", "--ladder", status=2).stderr

    plain = tmp_path / "plain.yaml"
    plain.write_text("{version: 1, lambda: {3: 1}, check_degree: 6}")
    assert "Default ladder" in bilayer("code", "info", plain, "--length", 600, "--ladder").stdout


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("--ladder r70 --rates 0.5", "takes no --rates"),
        ("--ladder r77", "neither a file nor a built-in"),
        ("--ladder r70 --iterations 5000", "from 10 to 1000"),
        ("--ladder r70 --length 100", "from 500"),
        ("--rates 0.5 --length 1000", "only with --ladder"),
    ],
)
def test_mistakes_are_explained(typed, cause, tmp_path):
    out = tmp_path / "made.yaml"
    assert cause in bilayer("code", "design", *typed.split(), "--out", out, status=2).stderr
    assert not out.exists()


@pytest.mark.long
@pytest.mark.parametrize(
    "path", sorted((ROOT / "deploy" / "ensembles").glob("*.yaml")), ids=lambda path: path.stem
)
def test_made_by_makes_each_built_in_ladder(path, tmp_path):
    stated = yaml.safe_load(path.read_text())["ladder"]
    report = bilayer_json(*shlex.split(stated["made_by"])[1:], "--out", tmp_path / "again.yaml")
    corrections = [point["correction"] for point in report["points"]]
    assert corrections == pytest.approx(stated["corrections"], abs=0.002)


@pytest.mark.slow
@pytest.mark.parametrize(("snr_db", "capacity"), [(0, 0.486), (-10, 0.069)])
def test_a_long_frame_costs_at_most_003_above_theory(snr_db, capacity):
    keys = {"codes.main.length": 100000, "nodes.src.to.dst": f"{{snr_db: {snr_db}}}"}
    summary = bilayer_json("simulate", "rateless", *settings(keys), "--frames", 4)
    code, relay = summary["codes"]["main"], summary["nodes"]["r1"]
    assert summary["frames"]["delivered"] == 4
    assert 0 < relay["relay_bits_per_frame"] / code["length"] - (code["rate"] - capacity) <= 0.03
    assert relay["requests_per_frame"] <= 2
