"""Air time: slots, turns and channel uses."""

import pytest
from harness import bilayer_json, settings
from relays import fading, figures, line, star, write
from verdicts import play_topology

STRONG = {"snr_db": 9}


def slot_ms(summary):
    return summary["codes"]["main"]["length"] / summary["air"]["symbol_rate"] * 1e3


def test_latency_is_the_slots_and_the_processing(tmp_path):
    """A live frame can only be later than its slots, so the earliest one is judged."""
    traffic = {"frames": 8, "frames_per_second": 12}
    network = line(["message-by-radio"] * 2, STRONG, air={"symbol_rate": 1e5}, traffic=traffic)
    path = write(tmp_path, network)
    summary, rows = play_topology("simulate", path, tmp_path / "simulated", [])
    slots = 3 * slot_ms(summary)
    assert [float(row["links_ms"]) for row in rows] == pytest.approx([slots] * 8, abs=1e-3)
    assert summary["latency_ms"]["max"] < slots + 0.5
    _, live = play_topology("run", path, tmp_path / "live", [])
    assert slots <= min(float(row["links_ms"]) for row in live) < slots + slot_ms(summary)
    assert figures(live) == figures(rows)


@pytest.mark.parametrize(("duplex", "turns"), [("half", 3), ("full", 1)])
def test_half_duplex_senders_take_turns(duplex, turns, tmp_path):
    air = {"symbol_rate": 1e6, "duplex": duplex}
    path = write(tmp_path, star(["repeat", "amplify"], STRONG, air=air))
    summary = bilayer_json("simulate", path, "--frames", 100)
    most = 1e3 / (turns * slot_ms(summary))
    assert summary["frames_per_second"] == pytest.approx(most, rel=0.03)
    assert bilayer_json("check", path)["air"]["most_frames_per_second"] == pytest.approx(most)
    paced = settings({"traffic.frames_per_second": 1.1 * most})
    assert "frames will queue" in bilayer_json("check", path, *paced)["warnings"][0]


def test_a_silent_relay_spends_no_air_time(tmp_path):
    network = star(["repeat", "message"], fading(2), air={"symbol_rate": 1e6})
    path = write(tmp_path, network)
    summary, rows = play_topology("simulate", path, tmp_path / "air", ["--frames", 60])
    code = summary["codes"]["main"]
    spoke = sum(row["decode.r1.src.decoded"] == "1" for row in rows)
    symbols = (60 + spoke) * code["length"]
    assert 10 < spoke < 50
    assert summary["air"]["symbols_per_frame"] == pytest.approx(symbols / 60)
    delivered = summary["frames"]["delivered"] * code["payload_bits"]
    assert summary["air"]["bits_per_symbol"] == pytest.approx(delivered / symbols)
    assert summary["duration_s"] == pytest.approx(symbols / 1e6, rel=0.05)
    assert bilayer_json("replay", tmp_path / "air")["matches"]
    plain = bilayer_json("simulate", path, "--frames", 60, "--set", "air=null")
    assert "air" not in plain
    assert plain["frames"] == summary["frames"]
