"""`bilayer run`: three daemons carry frames over a bilayer code."""

import json
import os
import signal
import subprocess
from pathlib import Path

import pytest
from harness import (
    BIN,
    SINGLE_RELAY,
    SMALL,
    TOPOLOGIES,
    bilayer,
    bilayer_json,
    read_frames,
    settings,
    wait_until,
)

RELAY_SNR, DEST_SNR = "nodes.src.to.r1.snr_db", "nodes.src.to.dst.snr_db"
FULL_SIZE = pytest.mark.parametrize("name", ["single-relay", "lengthened"])
STAGES = ["queue", "encode", "links", "relays", "dest"]


def run_small(values, *flags, frames=40, **options):
    words = settings(SMALL | values)
    return bilayer_json("run", SINGLE_RELAY, *words, "--frames", frames, *flags, **options)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "share"), [("single-relay", 0.064), ("lengthened", 0.396)])
def test_the_relay_lets_the_destination_decode(name, share):
    summary = bilayer_json("run", TOPOLOGIES / f"{name}.yaml", "--frames", 500)
    assert summary["frames"]["sent"] == 500
    assert summary["frames"]["delivered"] >= 495
    assert summary["frames"]["wrong"] == 0
    forwarded = summary["nodes"]["r1"]["forwarded_bits"] / summary["codes"]["main"]["length"]
    assert forwarded == pytest.approx(share, abs=0.002)
    assert len({node["pid"] for node in summary["nodes"].values()}) == 3


@pytest.mark.slow
@FULL_SIZE
def test_a_deaf_relay_is_named(name):
    summary = bilayer_json(
        "run", TOPOLOGIES / f"{name}.yaml", "--frames", 20, *settings({RELAY_SNR: -5})
    )
    assert summary["frames"] == {"sent": 20, "delivered": 0, "outage": 20, "wrong": 0}
    assert summary["outage"]["causes"] == {"relay_failed": 20}
    assert summary["outage"]["by_node"] == {"r1": 20}


@pytest.mark.slow
@FULL_SIZE
def test_a_good_direct_link_needs_no_relay(name):
    values = settings({RELAY_SNR: -5, DEST_SNR: 3.5})
    summary = bilayer_json("run", TOPOLOGIES / f"{name}.yaml", "--frames", 100, *values)
    assert summary["frames"]["delivered"] >= 99
    assert summary["nodes"]["r1"]["relay_bits_per_frame"] == 0


def test_the_results_folder_agrees_with_the_summary(tmp_path):
    summary = run_small({RELAY_SNR: 3.4}, "--out", tmp_path, frames=100)
    assert json.loads((tmp_path / "summary.json").read_text()) == summary
    rows = read_frames(tmp_path)
    assert [int(row["frame"]) for row in rows] == list(range(100))
    delivered = [row for row in rows if row["outcome"] == "delivered"]
    assert 0 < len(delivered) == summary["frames"]["delivered"] < 100
    assert sum(summary["outage"]["causes"].values()) == summary["frames"]["outage"]
    low, high = summary["outage"]["ci95"]
    assert low < summary["outage"]["rate"] == (100 - len(delivered)) / 100 < high
    latencies = sorted(float(row["latency_ms"]) for row in delivered)
    assert summary["latency_ms"]["max"] == pytest.approx(latencies[-1])
    median = latencies[(len(latencies) - 1) // 2]
    assert summary["latency_ms"]["p50"] == pytest.approx(median, rel=0.002)
    for row in delivered:
        stages = [float(row[f"{stage}_ms"]) for stage in STAGES]
        assert min(stages) >= 0
        assert sum(stages) == pytest.approx(float(row["latency_ms"]), rel=1e-6)
    again = bilayer_json("simulate", tmp_path / "topology.yaml")
    assert again["frames"] == summary["frames"]


def test_an_earlier_run_in_the_folder_is_kept(tmp_path):
    run_small({}, "--out", tmp_path, frames=3)
    run_small({}, "--out", tmp_path, frames=5)
    assert len(read_frames(tmp_path)) == 5
    assert len(read_frames(tmp_path / "earlier-1")) == 3


def test_a_link_delay_is_in_every_latency():
    summary = run_small({"nodes.r1.to.dst.delay_ms": 30, "traffic.frames_per_second": 200})
    assert summary["frames"]["delivered"] == 40
    assert summary["latency_stages_ms"]["links"]["min"] >= 30
    assert summary["frames_per_second"] <= 200


def test_a_slow_link_limits_the_goodput():
    summary = run_small({"nodes.r1.to.dst.rate_mbps": 0.1})
    assert summary["frames"]["delivered"] == 40
    assert summary["frames_per_second"] * summary["nodes"]["r1"]["forwarded_bits"] <= 1e5


def test_a_late_frame_is_an_outage():
    summary = run_small({"nodes.r1.to.dst.delay_ms": 30, "traffic.deadline_ms": 20})
    assert summary["outage"]["causes"] == {"deadline": 40}


def test_a_pace_that_cannot_be_kept_gives_counted_drops():
    values = {"traffic.frames_per_second": 1e6, "traffic.queue_ms": 1}
    summary = run_small(values, frames=100_000)
    assert summary["frames"]["sent"] == 100_000
    assert summary["outage"]["causes"] == {"dropped": summary["frames"]["outage"]}


def test_a_bad_topology_gets_file_line_and_mend(tmp_path):
    path = tmp_path / "net.yaml"
    path.write_text(SINGLE_RELAY.read_text().replace("snr_db: 2.55", "snr: 2.55"))
    done = bilayer("run", path, status=2)
    assert f"{path}:12:" in done.stderr
    assert "snr_db" in done.stderr
    assert done.stdout == ""


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()[0] != "Z"
    except OSError:
        return False


@pytest.fixture
def endless(tmp_path):
    """A run under way, and its daemons' process ids by role."""
    values = settings(SMALL | {"traffic": "{frames_per_second: 200}"})
    words = [BIN / "bilayer", "run", SINGLE_RELAY, *values, "--out", tmp_path, "--json"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as run:
        try:
            wait_until(lambda: read_frames(tmp_path), "the first frames")
            pids = Path(f"/proc/{run.pid}/task/{run.pid}/children").read_text().split()
            yield run, {Path(f"/proc/{pid}/comm").read_text().strip(): int(pid) for pid in pids}
        finally:
            run.kill()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_gives_its_summary_and_leaves_nothing(endless, number):
    run, pids = endless
    run.send_signal(number)
    summary = json.loads(run.communicate(timeout=60)[0])
    assert run.returncode == 0
    assert summary["frames"]["sent"] == summary["frames"]["delivered"] > 0
    assert summary["complete"] is False
    assert len(pids) == 3
    assert not any(map(is_running, pids.values()))
    assert not os.listdir(os.environ["BILAYER_RUNTIME_DIR"])


def test_a_killed_run_leaves_no_daemon(endless, tmp_path):
    run, pids = endless
    run.kill()
    wait_until(lambda: not any(map(is_running, pids.values())), "the daemons to end")
    assert json.loads((tmp_path / "summary.json").read_text())["frames"]["sent"] > 0
    run_small({}, frames=1)
    assert not os.listdir(os.environ["BILAYER_RUNTIME_DIR"])


def test_a_run_outlives_its_relay(endless, tmp_path):
    run, pids = endless
    os.kill(pids["bilayer-relay"], signal.SIGKILL)
    wait_until(lambda: read_frames(tmp_path)[-1]["cause"] == "relay_down", "outage")
    run.terminate()
    assert "r1 was ended by signal 9" in run.communicate(timeout=60)[1]
    assert run.returncode == 0


@pytest.mark.parametrize("role", ["source", "dest"])
def test_a_run_fails_without_its_source_or_destination(endless, role):
    run, pids = endless
    os.kill(pids[f"bilayer-{role}"], signal.SIGKILL)
    assert "was ended by signal 9" in run.communicate(timeout=60)[1]
    assert run.returncode == 1
    assert not any(map(is_running, pids.values()))
