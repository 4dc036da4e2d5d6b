"""Modulations, fading within a frame, and positions, from a topology."""

import json
import math

import numpy
import pytest
import sigmf
from harness import (
    SINGLE_RELAY,
    SMALL,
    TOPOLOGIES,
    bilayer,
    bilayer_json,
    outcomes,
    read_frames,
    settings,
)

LINK = "nodes.src.to.dst"
UNCODED = """
codes: {main: {standard: uncoded, length: 12000}}
decoder: {iterations: 1}
nodes:
  src: {role: source, code: main, to: {dst: {snr_db: 10}}}
  dst: {role: dest}
"""
PLACED = """
codes: {main: {standard: nr, information_bits: 500, length: 1000}}
propagation: {snr_db: 40, at_m: 10, exponent: 3.5}
nodes:
  src: {role: source, code: main, position: [0, 0], to: {dst: {}}}
  dst: {role: dest, position: [60, 80]}
"""
NR = {"codes.main": "{standard: nr, information_bits: 600, length: 1200}", "decoder": "null"}


@pytest.fixture
def uncoded(tmp_path):
    (tmp_path / "uncoded.yaml").write_text(UNCODED)
    return tmp_path / "uncoded.yaml"


@pytest.fixture
def placed(tmp_path):
    (tmp_path / "placed.yaml").write_text(PLACED)
    return tmp_path / "placed.yaml"


def simulate(path, values, frames, *more):
    return bilayer_json("simulate", path, *settings(values), "--frames", frames, *more)


def snrs_in(folder):
    return numpy.array([float(row["link.src.dst.snr_db"]) for row in read_frames(folder)])


# QAM: AFF3CT's reference results. PSK: the closed forms.
@pytest.mark.parametrize(
    ("modulation", "fades", "ebn0_db", "expected"),
    [
        ("bpsk", False, 4, math.erfc(10**0.2) / 2),
        ("qpsk", False, 4, math.erfc(10**0.2) / 2),
        ("qpsk", True, 10, (1 - math.sqrt(10 / 11)) / 2),
        ("16qam", False, 8, 0.00915),
        ("64qam", False, 12, 0.0097),
        ("16qam", True, 10, 0.0423),
        ("16qam", True, 20, 0.00493),
        ("64qam", True, 10, 0.0768),
        ("64qam", True, 20, 0.0106),
    ],
)
def test_uncoded_bit_error_rates(uncoded, modulation, fades, ebn0_db, expected):
    values = {"nodes.src.modulation": modulation, f"{LINK}.ebn0_db": ebn0_db}
    if fades:
        values[f"{LINK}.fading.blocks"] = "symbol"
    decodes = simulate(uncoded, values, 100)["nodes"]["dst"]["decodes"]["src"]
    # Our standard error is at most 1.5%.
    assert decodes["ber"] == pytest.approx(expected, rel=0.06)


@pytest.mark.parametrize(
    ("modulation", "key", "snr_db"),
    [
        ("qpsk", "esn0_db", 5),
        ("64qam", "esn0_db", 5),
        ("qpsk", "ebn0_db", 5),
        ("16qam", "ebn0_db", 5 + 10 * math.log10(2)),
        ("64qam", "ebn0_db", 5 + 10 * math.log10(3)),
    ],
)
def test_units_have_their_textbook_meanings(uncoded, modulation, key, snr_db):
    values = NR | {"nodes.src.modulation": modulation, f"{LINK}.{key}": 5}
    (link,) = bilayer_json("check", uncoded, *settings(values))["links"]
    assert (link["snr_db"], link["modulation"]) == (pytest.approx(snr_db), modulation)


def test_more_blocks_lower_the_outage_as_theory_says(uncoded, tmp_path):
    rates = []
    for blocks in [1, 4]:
        values = NR | {"nodes.src.modulation": "16qam", f"{LINK}.snr_db": 10}
        values |= {f"{LINK}.fading.blocks": blocks, "decoder.iterations": 12}
        out = tmp_path / str(blocks)
        outage = simulate(uncoded, values, 600, "--out", out)["outage"]
        # The limit of 16-QAM at rate 1/2 is 5.28 dB. Frames below it are ideal codes' outages.
        assert numpy.mean(snrs_in(out) < 5.28) == pytest.approx(outage["theory"], abs=0.06)
        assert outage["theory"] < outage["rate"] < outage["theory"] + 0.17
        rates.append(outage["rate"])
    assert rates[1] < rates[0] - 0.05


def test_a_live_run_has_the_simulated_outcomes(tmp_path):
    values = SMALL | {
        "nodes.src.modulation": "16qam",
        "nodes.src.to.r1": "{snr_db: 15, fading: {blocks: 3}}",
        "nodes.src.to.dst": "{snr_db: 12, fading: {blocks: symbol}}",
        "decoder.iterations": 20,
        "traffic.frames": 40,
    }
    for command in ["simulate", "run"]:
        bilayer(command, SINGLE_RELAY, *settings(values), "--out", tmp_path / command)
    assert outcomes(tmp_path / "run") == outcomes(tmp_path / "simulate")
    assert len({row["outcome"] for row in outcomes(tmp_path / "run")}) > 1


@pytest.mark.parametrize(
    ("forward", "link"),
    [
        ("amplify", "{snr_db: 14, fading: {blocks: 3}}"),
        ("quantize", "{digital: true}"),
        ("repeat", "{snr_db: 14, fading: {blocks: symbol}}"),
    ],
)
def test_a_relay_passes_on_qam_in_blocks(forward, link, tmp_path):
    values = NR | {
        "nodes.src.modulation": "16qam",
        "nodes.src.to.r1": "{snr_db: 14, fading: {blocks: 2}}",
        LINK: "{snr_db: -30}",
        "nodes.r1.forward": forward,
        "nodes.r1.to.dst": link,
        "decoder.iterations": 20,
        "traffic.frames": 60,
    }
    for command in ["simulate", "run"]:
        summary = bilayer_json(
            command, SINGLE_RELAY, *settings(values), "--out", tmp_path / command
        )
        assert 0.6 < summary["frames"]["delivered"] / 60 < 1
    assert outcomes(tmp_path / "run") == outcomes(tmp_path / "simulate")


def test_a_recording_is_complex_and_has_each_blocks_gain(uncoded, tmp_path):
    values = {"nodes.src.modulation": "16qam", f"{LINK}.snr_db": 50, f"{LINK}.fading.blocks": 3}
    simulate(uncoded, values, 1, "--out", tmp_path / "run")
    replayed = bilayer_json("replay", tmp_path / "run", "--sigmf", tmp_path / "heard")
    channel = replayed["attempts"][0]["channel"]
    assert (channel["symbols"], channel["bits"], channel["wrong_bits"]) == (3000, 12000, 0)
    capture = sigmf.sigmffile.fromfile(replayed["sigmf"])
    capture.validate()
    samples = capture.read_samples()
    blocks = json.loads((tmp_path / "heard.sigmf-meta").read_text())["annotations"][1:]
    assert [block["core:sample_start"] for block in blocks] == [0, 1000, 2000]
    levels = math.sqrt(5) * samples / numpy.repeat([b["bilayer:amplitude"] for b in blocks], 1000)
    assert set(numpy.round(levels)) == {
        complex(i, q) for i in (-3, -1, 1, 3) for q in (-3, -1, 1, 3)
    }


def test_replay_shows_and_exports_a_relays_samples(tmp_path):
    values = NR | {"nodes.src.modulation": "qpsk", "nodes.r1.forward": "quantize", LINK: "null"}
    simulate(SINGLE_RELAY, values | {"nodes.r1.bits": 2}, 1, "--out", tmp_path / "run")
    words = ["replay", tmp_path / "run", "--frame", 0, "--sigmf", tmp_path / "cells"]
    assert "--sender" in bilayer(*words, status=2).stderr
    text = bilayer(*words, "--sender", "r1").stdout
    assert "dst decodes src with the samples of r1: decoded" in text
    assert "no samples from src itself\n  from r1 (quantize): SNR 3.35 dB" in text
    samples = sigmf.sigmffile.fromfile(str(tmp_path / "cells.sigmf-meta")).read_samples()
    assert (len(samples), len(set(samples.real))) == (600, 4)


def test_a_distance_gives_the_snr(placed):
    checked = bilayer_json("check", placed)
    (link,) = checked["links"]
    assert (link["distance_m"], link["snr_db"]) == (100, pytest.approx(5))
    assert checked["nodes"]["dst"]["position"] == [60, 80]
    text = bilayer("check", placed).stdout
    assert "100 m" in text
    assert "[60, 80]" in text
    (own,) = bilayer_json("check", placed, "--set", f"{LINK}.snr_db=9")["links"]
    assert (own["snr_db"], own["from_distance"]) == (9, False)


def test_an_event_moves_a_node(placed, tmp_path):
    events = "events: [{frame: 3, set: {nodes.dst.position.0: 600, nodes.dst.position.y: 800}}]"
    placed.write_text(PLACED + events)
    assert simulate(placed, {}, 6, "--out", tmp_path / "run")["frames"]["delivered"] == 3
    assert list(snrs_in(tmp_path / "run")) == pytest.approx([5] * 3 + [-30] * 3)


def test_shadowing_is_log_normal_and_theory_knows_it(placed, tmp_path):
    values = {"propagation.shadowing_db": 6, "decoder.iterations": 2}
    summary = simulate(placed, values, 2000, "--out", tmp_path / "run")
    snrs = snrs_in(tmp_path / "run")
    assert (snrs.mean(), snrs.std()) == (pytest.approx(5, abs=0.45), pytest.approx(6, abs=0.35))
    below_limit = math.erfc((5 - 0.187) / 6 / math.sqrt(2)) / 2
    assert summary["outage"]["theory"] == pytest.approx(below_limit, rel=0.01)


def test_a_sweep_draws_a_position_as_x(tmp_path):
    words = ["--vary", "nodes.r1.position.0=10,50,90", "--frames", 2, "--out", tmp_path / "line"]
    points = bilayer_json("sweep", TOPOLOGIES / "placed.yaml", *words)["points"]
    theory = [point["outage"]["theory"] for point in points]
    assert theory[1] < min(theory[0], theory[2])
    bilayer("report", tmp_path / "line", "--out", tmp_path / "report")
    assert "Position of r1, x (m)" in (tmp_path / "report" / "outage.svg").read_text()


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"nodes.src.modulation": "8psk"}, "64qam"),
        ({"nodes.dst.modulation": "qpsk"}, "sends nothing"),
        ({"nodes.src.modulation": "qpsk", f"{LINK}.erasure": 0.1}, "'modulation: qpsk'"),
        ({f"{LINK}.fading.blocks": 0}, "or 'symbol'"),
        ({f"{LINK}.fading.blocks": 1001}, "has 1000 symbols"),
        ({f"{LINK}.fading": "{blocks: symbol, correlation: 0.5}"}, "no 'correlation'"),
        ({"nodes.dst.position": "null"}, "'dst' has no position"),
        ({"nodes.dst.position": "[0, 0]"}, "the same position"),
        ({"nodes.dst.position": "[1, 2, 3]"}, "x and y in metres"),
        ({"nodes.dst.position.2": 1}, "x and y in metres"),
        ({"propagation": "null"}, "add 'propagation'"),
        ({"propagation.shadowing": 3}, "shadowing_db"),
    ],
)
def test_refusals_name_their_cause(placed, values, cause):
    assert cause in bilayer("check", placed, *settings(values), status=2).stderr


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"nodes.r1.modulation": "16qam"}, "superposition works with BPSK only"),
        ({f"{LINK}.fading.blocks": 2}, "superposition needs one fade"),
    ],
)
def test_superposition_refuses_by_name(values, cause):
    path = TOPOLOGIES / "superposition.yaml"
    assert cause in bilayer("check", path, *settings(values), status=2).stderr
