"""The full-duplex Gaussian relay channel, on short frames with wide margins."""

import json
import random
import socket
import time

import pytest
from harness import TOPOLOGIES, bilayer, bilayer_json, outcomes, settings, wait_until
from verdicts import failures, play_topology

FILE = TOPOLOGIES / "superposition.yaml"
TO_RELAY, DIRECT, HELP = (f"nodes.{link}" for link in ("src.to.r1", "src.to.dst", "r1.to.dst"))
# Half of the power goes to the bin, so no frame can be decoded while that word is left in it.
SHORT = {
    "codes.main": "{ensemble: short, length: 4000}",
    "nodes.src.superposition": "{alpha: 0.5, group: 5}",
    f"{TO_RELAY}.snr_db": 8.5,
    f"{DIRECT}.snr_db": 5.4,
    f"{HELP}.snr_db": -3,
    "traffic.frames": 12,
    "decoder.iterations": 40,
}


def play(folder, changes, command="simulate"):
    return play_topology(command, FILE, folder, settings(SHORT) + settings(changes))


def during(frame, key, value, after):
    return json.dumps(
        [{"frame": frame, "set": {key: value}}, {"frame": frame + 1, "set": {key: after}}]
    )


def test_closing_blocks_are_paid_for(tmp_path):
    summary, rows = play(tmp_path, {})
    assert failures(rows) == {}
    main, closing = summary["codes"]["main"], summary["codes"]["bin"]["length"]
    charged = [int(row["superposition.closing_symbols"]) for row in rows]
    assert charged == [closing if frame % 5 == 0 else 0 for frame in range(12)]
    assert summary["superposition"]["closing_blocks"] == 3
    assert summary["superposition"]["net_rate"] == pytest.approx(
        12 * main["payload_bits"] / (12 * main["length"] + 3 * closing), rel=1e-5
    )


def test_a_relay_that_fails_cannot_cancel_until_the_group_ends(tmp_path):
    events = during(1, f"{TO_RELAY}.snr_db", -5, 8.5)
    _, rows = play(tmp_path, {"events": events, "nodes.src.superposition.alpha": 0.55})
    spoilt = {frame: ("error_propagation", "r1") for frame in (2, 3)}
    # The closing block has no new frame on it, so the source's share alone carries frame 4's bin.
    assert failures(rows) == {1: ("relay_failed", "r1"), **spoilt, 4: ("error_propagation", "dst")}
    assert [row["decode.r1.src.decoded"] for row in rows] == list("100001111111")


def test_a_lost_bin_spoils_the_next_frame_alone(tmp_path):
    _, rows = play(
        tmp_path,
        {"events": during(1, f"{HELP}.snr_db", -40, -3), "nodes.src.superposition.alpha": 0.55},
    )
    assert failures(rows) == {1: ("help_failed", "dst"), 2: ("error_propagation", "dst")}


def test_a_strong_direct_link_needs_no_relay(tmp_path):
    _, rows = play(tmp_path, {f"{DIRECT}.snr_db": 12, "nodes.r1.down": "true"})
    assert failures(rows) == {}


@pytest.mark.parametrize(
    ("key", "verdict"),
    [
        ("nodes.r1.down", ("relay_down", "r1")),
        (f"{TO_RELAY}.down", ("link_down", "src")),
        (f"{DIRECT}.down", ("link_down", "src")),
        (f"{HELP}.down", ("link_down", "r1")),
    ],
)
def test_what_is_switched_off_is_named(tmp_path, key, verdict):
    _, rows = play(
        tmp_path,
        {
            key: "true",
            "nodes.src.superposition.alpha": 0.9,
            f"{DIRECT}.snr_db": 2.8,
            "traffic.frames": 5,
        },
    )
    assert failures(rows) == dict.fromkeys(range(5), verdict)


@pytest.mark.parametrize(("snr_db", "delivered"), [(100, 12), (-30, 0)])
def test_extreme_snrs(tmp_path, snr_db, delivered):
    summary, _ = play(tmp_path, {f"{link}.snr_db": snr_db for link in (TO_RELAY, DIRECT, HELP)})
    assert summary["frames"]["delivered"] == delivered


def test_a_window_of_one_frame_closes_every_block(tmp_path):
    summary, rows = play(tmp_path, {"traffic.window": 1})
    assert (failures(rows), summary["superposition"]["closing_blocks"]) == ({}, 12)


def test_a_file_arrives_whole(tmp_path):
    sent, received = tmp_path / "sent", tmp_path / "received"
    sent.write_bytes(random.Random(1).randbytes(4000))
    files = settings({"traffic.input": sent, "traffic.output": received})
    bilayer("run", FILE, *settings(SHORT), *files)
    assert received.read_bytes() == sent.read_bytes()


FADING = {link: "{snr_db: 14, fading: rayleigh}" for link in (TO_RELAY, DIRECT, HELP)}


def test_live_frames_end_as_simulated_ones(tmp_path):
    changes = {**FADING, "traffic.frames": 100}
    play(tmp_path / "simulated", changes)
    _, live = play(tmp_path / "live", changes, "run")
    assert outcomes(tmp_path / "live") == outcomes(tmp_path / "simulated")
    assert "error_propagation" in {cause for cause, _ in failures(live).values()}


@pytest.mark.slow
def test_theory_counts_the_propagation(tmp_path):
    """The codes work about 1.2 dB above their limits, so the outage lies within 2 dB of theory."""
    summary, _ = play(tmp_path, {**FADING, "traffic.frames": 2000})
    worse = settings({f"{link}.snr_db": 12 for link in (TO_RELAY, DIRECT, HELP)})
    bound = bilayer_json(
        "check", FILE, *settings({**SHORT, **FADING}), *worse, "--set", "traffic.frames=2000"
    )
    assert summary["outage"]["theory"] < summary["outage"]["rate"] < bound["theory"]["outage"]


def running(daemons, changes):
    endless = {key: value for key, value in SHORT.items() if key != "traffic.frames"}
    testbed = daemons(FILE, endless | {"traffic": "{frames_per_second: 50, window: 8}"} | changes)
    testbed.start_all().await_frames(3, outcome="delivered")
    return testbed


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "cause"), [("r1", "relay_down"), ("src", "source_down"), ("dst", "dest_down")]
)
def test_a_killed_node_rejoins(daemons, name, cause):
    testbed = running(daemons, {"nodes.src.superposition.alpha": 0.6})
    testbed.kill(name)
    time.sleep(0.2)
    testbed.start(name)
    wait_until(lambda: any(row["cause"] for row in testbed.frames()), "the outage")
    testbed.await_frames(10, outcome="delivered")
    summary = testbed.stop()
    assert summary["frames"]["wrong"] == 0
    assert cause in summary["outage"]["causes"]
    assert not {"timeout", "relay_failed", "dest_failed"} & set(summary["outage"]["causes"])


def test_the_source_sends_directly_while_the_relay_is_dead(daemons):
    testbed = running(daemons, {f"{DIRECT}.snr_db": 12})
    testbed.kill("r1")
    testbed.await_frames(30, outcome="delivered")
    assert testbed.stop()["frames"]["wrong"] == 0


def test_a_frame_before_dropped_ones_still_gets_its_bin(tmp_path):
    pace = "{frames: 3000, frames_per_second: 1e6, queue_ms: 1, window: 3}"
    summary, _ = play(tmp_path, {"traffic": pace})
    assert summary["frames"]["delivered"] > 3
    assert set(summary["outage"]["causes"]) == {"dropped"}


def test_a_lone_datagram_does_not_wait_for_the_next(daemons):
    with socket.socket(type=socket.SOCK_DGRAM) as own:
        own.bind(("127.0.0.1", 0))
        own.settimeout(60)
        with socket.socket(type=socket.SOCK_DGRAM) as probe:
            probe.bind(("127.0.0.1", 0))
            entry = probe.getsockname()
        ends = f"{{listen: '127.0.0.1:{entry[1]}', send_to: '127.0.0.1:{own.getsockname()[1]}'}}"
        testbed = daemons(FILE, SHORT | {"traffic.udp": ends}).start_all()
        wait_until(lambda: "listening on" in testbed.log("src"), "the source")
        for word in (b"one", b"two"):
            own.sendto(word, entry)
            assert own.recv(100) == word
        assert testbed.stop()["superposition"]["closing_blocks"] == 2
