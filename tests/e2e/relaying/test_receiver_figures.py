"""What a receiver reports depends on no race, and its time goes to the stage that it waited for."""

from pathlib import Path

import pytest
from harness import SINGLE_RELAY, SMALL, TOPOLOGIES, bilayer_json, settings
from relays import figures
from verdicts import play_topology

TWO_RADIO_RELAYS = Path(__file__).with_name("two-radio-relays.yaml")
ERASURE = TOPOLOGIES / "erasure.yaml"
SHORT_FOUNTAIN = {
    "codes.main": "{fountain: true, rate: 0.5, length: 500, extra_parity: 150}",
    "nodes.src.to.r1.erasure": 0.1,
}


def simulate(topology, changes, frames):
    return bilayer_json("simulate", topology, *settings(changes), "--frames", frames)


def test_a_links_error_rate_is_the_same_beside_a_quicker_relay():
    both, alone = (
        simulate(TWO_RADIO_RELAYS, {"nodes.r1.down": down}, 100)["nodes"]["dst"]["decodes"]["r2"]
        for down in ("false", "true")
    )
    for figure in ("frames", "fer", "ber", "mean_iterations"):
        assert both[figure] == alone[figure]
    assert both["fer"] > 0.05


def test_figures_are_the_same_whichever_bin_comes_first(tmp_path):
    changes = {
        "codes.main": "{ensemble: AE, length: 4000}",
        "nodes.r1.layer": "A",
        "nodes.r2": "{role: relay, helps: src, layer: E, to: {dst: {digital: true}}}",
        "nodes.src.to": "{r1: {snr_db: 9}, r2: {snr_db: 9}, dst: {snr_db: 2.4}}",
        "traffic.frames": 30,
    }
    rows = {}
    for late in ("r1", "r2"):
        words = settings(changes | {f"nodes.{late}.to.dst.delay_ms": 50})
        _, rows[late] = play_topology("simulate", SINGLE_RELAY, tmp_path / late, words)
    assert figures(rows["r1"]) == figures(rows["r2"])
    assert max(float(row["latency_ms"]) for row in rows["r1"]) < 50  # E alone is enough


def test_a_short_code_tries_near_its_capacity():
    changes = SHORT_FOUNTAIN | {"nodes.r1.on_demand": "true"}
    before, after = (
        simulate(ERASURE, changes | {"nodes.src.to.dst.erasure": erasure}, 200)["nodes"]["r1"]
        for erasure in (0.4999, 0.5001)
    )
    assert after["relay_bits_per_frame"] == pytest.approx(before["relay_bits_per_frame"], abs=3)
    assert after["relay_bits_per_frame"] < 120


def stages(changes, frames=20):
    summary = simulate(SINGLE_RELAY, SMALL | changes, frames)
    assert summary["frames"]["delivered"] > 0
    return {name: stage["mean"] for name, stage in summary["latency_stages_ms"].items()}


def test_help_on_demand_books_the_relays_time_and_a_round_trip():
    changes = {"nodes.src.to.dst.snr_db": 1.9, "nodes.r1.to.dst.delay_ms": 10}
    unasked, asked = (stages(changes | {"nodes.r1.on_demand": on}) for on in ("false", "true"))
    assert asked["relays"] == pytest.approx(unasked["relays"], rel=0.1)
    assert asked["relays"] > 0
    assert (unasked["links"], asked["links"]) == pytest.approx((10, 20), abs=1e-6)


def test_a_decode_that_led_to_a_request_is_the_destinations_time():
    changes = {
        "nodes.src.to.dst.snr_db": 2.9,
        "nodes.r1.on_demand": "true",
        "nodes.r1.to.dst.delay_ms": 10,
        "decoder.iterations": 15,
    }
    summary = simulate(SINGLE_RELAY, SMALL | changes, 20)
    assert summary["nodes"]["dst"]["decodes"]["src"]["mean_iterations"] > 15
    links = summary["latency_stages_ms"]["links"]
    assert links["max"] == pytest.approx(20, abs=1e-6)


def test_the_window_waits_for_a_decode_that_ends_after_the_delivery():
    changes = {"nodes.r2.to.dst.delay_ms": 30, "traffic.window": 1}
    summary = simulate(TWO_RADIO_RELAYS, changes, 10)
    assert summary["latency_ms"]["min"] < 10
    assert summary["frames_per_second"] < 1000 / 30


def test_the_window_waits_for_a_slow_link_that_no_frame_needs():
    changes = {"nodes.src.to.dst.snr_db": 9, "nodes.r1.to.dst.rate_mbps": 0.01, "traffic.window": 1}
    summary = simulate(SINGLE_RELAY, SMALL | changes, 20)
    most = 1e4 / summary["nodes"]["r1"]["forwarded_bits"]
    assert summary["frames_per_second"] == pytest.approx(most, rel=0.1)


def test_the_wait_for_a_notice_of_loss_belongs_to_the_link():
    """Samples are combined once every relay has spoken, so the decode waits for r2's notice."""
    changes = {
        "nodes.r1.to.dst.digital": "true",
        "nodes.r1.forward": "quantize",
        "nodes.src.to.dst.snr_db": 0,
        "nodes.r2": "{role: relay, helps: src, to: {dst: {digital: true, loss: 1, delay_ms: 30}}}",
        "nodes.src.to.r2": "{snr_db: 6}",
    }
    means = stages(changes)
    assert means["links"] == pytest.approx(30, abs=1e-6)
    assert means["dest"] < 1


def test_a_lucky_frame_does_not_wait_for_a_notice_of_loss():
    changes = {"nodes.src.to.dst.erasure": 0.501, "nodes.r1.to.dst.loss": 1}
    summary = simulate(ERASURE, SHORT_FOUNTAIN | changes | {"nodes.r1.to.dst.delay_ms": 30}, 50)
    assert summary["frames"]["delivered"] > 5
    assert summary["latency_stages_ms"]["dest"]["max"] < 1


def test_requests_and_answers_are_lost_on_a_lossy_link():
    """Seeded; three standard errors are 0.075."""
    changes = {"nodes.r1.on_demand": "true", "nodes.r1.to.dst.loss": 0.3}
    summary = simulate(SINGLE_RELAY, SMALL | changes, 400)
    assert summary["outage"]["theory"] == pytest.approx(1 - 0.7**2)
    assert summary["outage"]["rate"] == pytest.approx(1 - 0.7**2, abs=0.075)
    assert list(summary["outage"]["causes"]) == ["link_loss"]
    relay = summary["nodes"]["r1"]
    assert relay["relay_bits_per_frame"] / relay["forwarded_bits"] == pytest.approx(0.7, abs=0.075)


def test_virtual_time_ranks_the_decoders_as_a_machine_does():
    changes = {"nodes.r1": "null", "nodes.src.to.dst.snr_db": 5}
    took = {
        algorithm: stages(changes | {"decoder.algorithm": algorithm})["dest"]
        for algorithm in ("min-sum", "sum-product", "reference")
    }
    assert took["min-sum"] < 0.8 * took["sum-product"] < 0.1 * took["reference"]
