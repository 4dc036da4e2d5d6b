"""`bilayer simulate`: the daemons' logic in virtual time."""

import os

import pytest
from harness import SINGLE_RELAY, SMALL, bilayer, bilayer_json, outcomes, read_frames, settings

# Every cause that needs no clock occurs here, and the destination sometimes manages alone.
MIXED = SMALL | {
    "nodes.src.to.r1": "{snr_db: 7, fading: rayleigh}",
    "nodes.src.to.dst": "{snr_db: 3, fading: {k_db: 6}}",
    "nodes.r1.to.dst": "{digital: true, loss: 0.1, delay_ms: 1, jitter_ms: 1}",
    "decoder.iterations": 40,
}


def simulate(values, *flags, frames=60, **options):
    words = settings(SMALL | values)
    return bilayer_json("simulate", SINGLE_RELAY, *words, "--frames", frames, *flags, **options)


def test_outcomes_equal_a_live_runs(tmp_path):
    summary = simulate(MIXED, "--out", tmp_path / "simulated", frames=150)
    assert set(summary["outage"]["causes"]) == {"relay_failed", "dest_failed", "link_loss"}
    bilayer("run", SINGLE_RELAY, *settings(MIXED), "--frames", 150, "--out", tmp_path / "live")
    assert outcomes(tmp_path / "live") == outcomes(tmp_path / "simulated")


def test_records_are_the_same_at_any_thread_count_and_on_any_kernel(tmp_path):
    simulate(MIXED, "--threads", 1, "--out", tmp_path / "one")
    simulate(MIXED, "--threads", 7, "--out", tmp_path / "seven")
    portable = os.environ | {"BILAYER_KERNEL": "portable"}
    summary = simulate(MIXED, "--out", tmp_path / "portable", env=portable)
    assert summary["simulation"]["kernel"] == "portable"
    first = read_frames(tmp_path / "one")
    assert len(first) == 60
    assert read_frames(tmp_path / "seven") == first == read_frames(tmp_path / "portable")


def test_the_seed_picks_the_noise_and_not_the_code(tmp_path):
    one = simulate(MIXED, "--out", tmp_path / "one", frames=10)
    two = simulate(MIXED | {"seed": 2}, "--out", tmp_path / "two", frames=10)
    assert one["codes"] == two["codes"]
    assert outcomes(tmp_path / "one") != outcomes(tmp_path / "two")


@pytest.mark.parametrize("threads", [1, 3])
def test_it_stops_on_the_frame_that_makes_the_error_count(threads, tmp_path):
    summary = simulate(MIXED, "--errors", 7, "--threads", threads, "--out", tmp_path, frames=10**9)
    assert summary["frames"]["outage"] == 7
    assert read_frames(tmp_path)[-1]["outcome"] == "outage"


def test_a_delay_moves_the_latency_by_itself():
    before = simulate({})["latency_ms"]["mean"]
    assert simulate({"nodes.r1.to.dst.delay_ms": 20})["latency_ms"]["mean"] == pytest.approx(
        before + 20
    )


def test_a_destination_that_can_decode_alone_does_not_wait():
    summary = simulate({"nodes.r1.to.dst.delay_ms": 500, "nodes.src.to.dst.snr_db": 6})
    assert summary["frames"]["delivered"] == 60
    assert summary["latency_ms"]["max"] < 1


def test_a_hopeless_destination_spends_no_iterations_before_the_bin_comes():
    def iterations(delay):
        summary = simulate({"nodes.r1.to.dst.delay_ms": delay, "decoder.iterations": 1000})
        return summary["nodes"]["dst"]["decodes"]["src"]["mean_iterations"]

    assert iterations(500) == iterations(0) < 10


def test_a_slow_link_sets_the_pace():
    summary = simulate({"nodes.r1.to.dst.rate_mbps": 0.1})
    bits_per_second = summary["frames_per_second"] * summary["nodes"]["r1"]["forwarded_bits"]
    assert bits_per_second == pytest.approx(1e5, rel=0.01)


def test_loss_is_as_frequent_as_stated():
    summary = simulate({"nodes.r1.to.dst.loss": 0.2, "decoder.iterations": 15}, frames=600)
    # Three standard deviations.
    assert summary["outage"]["causes"]["link_loss"] == pytest.approx(120, abs=30)


def test_an_event_governs_from_its_frame(tmp_path):
    events = "[{frame: 10, set: {nodes.r1.down: true}}, {frame: 25, unset: [nodes.r1.down]}]"
    simulate({"events": events}, "--out", tmp_path, frames=30)
    causes = [row["cause"] for row in read_frames(tmp_path)]
    assert causes == [""] * 10 + ["relay_down"] * 15 + [""] * 5
