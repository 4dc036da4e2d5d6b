"""Designing and listing ladders."""

import shlex

import pytest
import yaml
from harness import ROOT, bilayer, bilayer_json

QUICK = ("--length", 2000, "--iterations", 20)


def info(name, length=2000):
    return bilayer_json("code", "info", name, "--length", length, "--ladder")


def test_a_designed_ladder_keeps_the_code_and_suits_its_decoder(tmp_path):
    out, again = tmp_path / "quick.yaml", tmp_path / "again.yaml"
    report = bilayer_json("code", "design", "--ladder", "A", *QUICK, "--out", out, "--threads", 2)
    assert all(0 < point["excess"] < 0.12 for point in report["points"])
    before, after = info("A"), info(out)
    assert after["fingerprint"] == before["fingerprint"]

    # A decoder of 20 iterations needs a better channel than one of 200, for the same bits.
    rung = len(before["ladder"]["rungs"]) // 3
    slow, quick = (code["ladder"]["rungs"][rung] for code in (before, after))
    assert quick["bits"] == slow["bits"]
    assert quick["capacity"] > slow["capacity"] + 0.01

    made_by = yaml.safe_load(out.read_text())["ladder"]["made_by"]
    bilayer(*shlex.split(made_by)[1:], "--out", again, "--threads", 1)
    assert again.read_text() == out.read_text()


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
