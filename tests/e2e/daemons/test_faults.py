"""Daemons started by hand, and what happens when they die, stop and come back."""

import itertools
import json
import random
import signal
import subprocess
import time
from pathlib import Path

import pytest
from harness import BIN, SINGLE_RELAY, SMALL, TOPOLOGIES, read_frames, settings, wait_until

ENDLESS = SMALL | {"traffic": "{frames_per_second: 100}"}
FULL_SIZE = {"traffic": "{frames_per_second: 20}"}
MEMORY_BOUND = 64e6


def assert_sound(testbed, summary):
    """Every frame has one record, in order, and none is wrong."""
    rows, frames = testbed.frames(), summary["frames"]
    assert [int(row["frame"]) for row in rows] == list(range(frames["sent"]))
    assert frames["sent"] == frames["delivered"] + frames["outage"]
    assert frames["delivered"] == sum(row["outcome"] == "delivered" for row in rows)
    assert frames["wrong"] == 0
    assert "timeout" not in summary["outage"]["causes"]


def running(daemons, values=None):
    testbed = daemons(SINGLE_RELAY, ENDLESS | (values or {})).start_all()
    testbed.await_frames(3, outcome="delivered")
    return testbed


@pytest.mark.parametrize("order", itertools.permutations(["src", "r1", "dst"]), ids="-".join)
def test_the_daemons_start_in_any_order(daemons, order):
    testbed = daemons(SINGLE_RELAY, SMALL | {"traffic.frames": 20})
    for name in order:
        testbed.start(name)
        wait_until(lambda name=name: "listening on" in testbed.log(name), name)
    assert testbed.summary()["frames"]["delivered"] == 20


@pytest.mark.slow
def test_an_absent_relay_is_named_and_may_come_late(daemons):
    testbed = daemons(SINGLE_RELAY, ENDLESS | {"traffic.start_timeout_ms": 100})
    testbed.start("dst")
    testbed.start("src")
    testbed.await_frames(3, cause="relay_down", node="r1")
    wait_until(lambda: "r1 is absent" in testbed.log("src"), "the warning")
    testbed.start("r1")
    testbed.await_frames(3, outcome="delivered")
    assert_sound(testbed, testbed.stop())


@pytest.mark.parametrize(
    ("name", "cause"), [("r1", "relay_down"), ("src", "source_down"), ("dst", "dest_down")]
)
def test_a_killed_node_is_an_outage_window_and_rejoins(daemons, name, cause):
    testbed = running(daemons)
    before = testbed.frames()
    testbed.kill(name)
    time.sleep(0.2)
    testbed.start(name)
    wait_until(lambda: any(row["cause"] for row in testbed.frames()), "the outage")
    testbed.await_frames(5, outcome="delivered")
    summary = testbed.stop()
    assert_sound(testbed, summary)
    assert testbed.frames()[: len(before)] == before
    assert summary["outage"]["causes"] == {cause: summary["frames"]["outage"]}
    assert summary["outage"]["by_node"] == {name: summary["frames"]["outage"]}


def test_the_destination_decodes_alone_when_it_can(daemons):
    testbed = running(daemons, {"nodes.src.to.dst.snr_db": 6})
    testbed.kill("r1")
    testbed.await_frames(20, outcome="delivered")
    assert testbed.stop()["frames"]["outage"] == 0


@pytest.mark.slow
def test_a_stopped_relay_is_given_up_and_taken_back(daemons):
    testbed = running(daemons)
    testbed.signal("r1", signal.SIGSTOP)
    testbed.await_frames(10, cause="relay_down", node="r1")
    testbed.signal("r1", signal.SIGCONT)
    testbed.await_frames(5, outcome="delivered")
    assert_sound(testbed, testbed.stop())


@pytest.mark.slow
def test_a_source_stopped_for_a_second_shows_in_p99(daemons):
    testbed = running(daemons, {"traffic.frames": 300, "traffic.timeout_ms": 10000})
    testbed.signal("src", signal.SIGSTOP)
    time.sleep(1)
    testbed.signal("src", signal.SIGCONT)
    summary = testbed.summary()
    assert summary["frames"]["delivered"] == 300
    assert summary["latency_ms"]["p99"] > 900


def test_a_later_run_takes_nothing_from_an_earlier_one(daemons):
    testbed = running(daemons, {"nodes.r1.to.dst.delay_ms": 300})
    testbed.kill("src")
    testbed.kill("dst")
    earlier = testbed.frames()
    testbed.start("dst")
    testbed.start("src")
    wait_until((testbed.results / "earlier-1" / "topology.yaml").exists, "the new run")
    testbed.await_frames(5, outcome="delivered")
    summary = testbed.stop()
    assert_sound(testbed, summary)
    assert summary["frames"]["outage"] == 0
    assert summary["latency_ms"]["min"] >= 300
    assert read_frames(testbed.results / "earlier-1") == earlier


def test_a_row_that_a_crash_cut_off_is_recorded_again(daemons):
    testbed = running(daemons)
    testbed.kill("dst")
    with open(testbed.results / "frames.csv", "a") as journal:
        journal.write(f"{len(testbed.frames())},deliv")
    testbed.start("dst")
    testbed.await_frames(5, outcome="delivered")
    assert_sound(testbed, testbed.stop())


@pytest.mark.parametrize("command", ["run", "simulate"])
def test_a_full_disk_is_reported_and_the_records_stay_whole(command, tmp_path):
    disk, kept = tmp_path / "disk", tmp_path / "kept"
    disk.mkdir()
    private = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    mount = f"mount -t tmpfs -o size=24k none {disk}"
    if subprocess.run([*private, mount], capture_output=True, check=False).returncode:
        pytest.skip("cannot mount a small file system here")
    script = f'{mount} && "$@"; status=$?; cp -r {disk} {kept}; exit $status'
    words = [BIN / "bilayer", command, SINGLE_RELAY, *settings(SMALL), "--out", disk, "--json"]
    done = subprocess.run(
        [*private, script, "sh", *words], capture_output=True, text=True, check=False, timeout=120
    )
    assert done.returncode == 1
    assert "frames.csv: No space left on device" in done.stderr
    assert json.loads(done.stdout)["frames"]["sent"] > 0
    assert (kept / "frames.csv").read_text().endswith("\n")
    assert all(row["outcome"] == "delivered" for row in read_frames(kept))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--node", "r2"], "did you mean 'r1'"),
        (["--node", "src"], "start it with bilayer-source"),
        (["--address", "dst"], "NAME=HOST:PORT"),
        (["--keys", "/nonexistent"], "/nonexistent"),
    ],
)
def test_a_wrong_command_line_says_what_to_mend(daemons, flags, message):
    testbed = daemons(SINGLE_RELAY, SMALL)
    assert testbed.start("r1", *flags).wait(60) == 2
    assert message in testbed.log("r1")


def test_the_health_probe_tells_a_running_daemon_from_none(daemons):
    testbed = daemons(SINGLE_RELAY, SMALL)
    probe = [BIN / "bilayer-relay", "--health", "--listen", f"127.0.0.1:{testbed.ports['r1']}"]
    assert subprocess.run(probe, check=False).returncode == 1
    testbed.start("r1")
    wait_until(lambda: "listening on" in testbed.log("r1"), "r1")
    assert subprocess.run(probe, check=False).returncode == 0


def memory(testbed, field):
    def read(pid):
        return 1024 * int(Path(f"/proc/{pid}/status").read_text().split(f"{field}:")[1].split()[0])

    return {name: read(process.pid) for name, process in testbed.processes.items()}


@pytest.mark.long
def test_200_kills_stops_and_restarts(daemons):
    values = {"traffic": "{frames_per_second: 10, timeout_ms: 500}"}
    testbed = daemons(TOPOLOGIES / "doubly-bilayer.yaml", values).start_all()
    testbed.await_frames(3, outcome="delivered")
    luck = random.Random(1)
    for _ in range(200):
        name, stops = luck.choice(sorted(testbed.roles)), luck.random() < 0.4
        testbed.signal(name, signal.SIGSTOP) if stops else testbed.kill(name)
        time.sleep(luck.uniform(0, 0.8))
        testbed.signal(name, signal.SIGCONT) if stops else testbed.start(name)
        time.sleep(luck.uniform(0, 0.8))
    testbed.await_frames(20, outcome="delivered")
    summary = testbed.stop()
    assert_sound(testbed, summary)
    print(summary["frames"], summary["outage"]["causes"], sorted(testbed.results.iterdir()))


@pytest.mark.long
@pytest.mark.parametrize("traffic", ["{frames_per_second: 20}", "{}"], ids=["paced", "unpaced"])
def test_memory_stays_bounded_while_the_destination_is_stopped(daemons, traffic):
    testbed = daemons(SINGLE_RELAY, {"traffic": traffic}).start_all()
    testbed.await_frames(3, outcome="delivered")
    testbed.signal("dst", signal.SIGSTOP)
    time.sleep(60)
    testbed.signal("dst", signal.SIGCONT)
    testbed.await_frames(100, outcome="delivered")
    peaks = memory(testbed, "VmHWM")
    assert_sound(testbed, testbed.stop())
    print(peaks)
    assert max(peaks.values()) < MEMORY_BOUND


@pytest.mark.long
def test_memory_stays_bounded_over_ten_minutes(daemons):
    testbed = daemons(SINGLE_RELAY, FULL_SIZE).start_all()
    time.sleep(60)
    early = memory(testbed, "VmHWM")
    time.sleep(540)
    late = memory(testbed, "VmHWM")
    summary = testbed.stop()
    assert_sound(testbed, summary)
    print(early, late, summary["frames"])
    assert max(late.values()) < MEMORY_BOUND
