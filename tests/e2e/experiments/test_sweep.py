"""bilayer sweep: its points, and resuming, widening, sharding and merging it."""

import json
import shutil
import signal
import subprocess

import pytest
from harness import (
    BIN,
    SAMPLES,
    SINGLE_RELAY,
    SMALL,
    bilayer,
    bilayer_json,
    outcomes,
    read_frames,
    settings,
    wait_until,
)

DIRECT = "nodes.src.to.dst.snr_db"
RELAY = "nodes.src.to.r1.snr_db"
QUICK = [SINGLE_RELAY, *settings(SMALL), "--set", "decoder.iterations=15"]
CURVE = [*QUICK, "--vary", f"{DIRECT}=0.8:2:0.4", "--frames", 12]


def values(outcome):
    return [point["values"] for point in outcome["points"]]


def counts(outcome):
    return [(point["values"], point["frames"], point["nodes"]) for point in outcome["points"]]


def test_each_point_is_the_simulation_at_its_value(tmp_path):
    swept = bilayer_json("sweep", *CURVE, "--out", tmp_path)
    assert swept["complete"]
    assert values(swept) == [{DIRECT: snr} for snr in (0.8, 1.2, 1.6, 2)]
    alone = bilayer_json("simulate", *QUICK, "--set", f"{DIRECT}=1.2", "--frames", 12)
    for field in ("frames", "outage", "nodes", "latency_ms"):
        assert swept["points"][1][field] == alone[field]
    assert swept["points"][0]["frames"]["outage"] > swept["points"][3]["frames"]["outage"]
    assert len(read_frames(tmp_path / swept["points"][1]["folder"])) == 12


@pytest.mark.parametrize(
    "options, expected",
    [
        ([f"{DIRECT}=0.3:-0.1:0.1"], [(0.3,), (0.2,), (0.1,), (0,), (-0.1,)]),
        ([f"{DIRECT} = 5 dB, −7,5"], [(5,), (-7,)]),
        ([f"{DIRECT},{RELAY}+0.8=5:6:1"], [(5, 5.8), (6, 6.8)]),
        ([f"{RELAY}-1e-1,nodes.*.to.*.snr_db=5,6"], [(4.9, 5), (5.9, 6)]),
        ([f"{DIRECT}=5,6", "seed=1,2"], [(5, 1), (6, 1), (5, 2), (6, 2)]),
        (["seed=18446744073709551615"], [("18446744073709551615",)]),
        (
            ["decoder={iterations: 5, algorithm: min-sum}"],
            [("{iterations: 5, algorithm: min-sum}",)],
        ),
    ],
)
def test_spellings_of_the_values(options, expected):
    words = [word for option in options for word in ("--vary", option)]
    swept = bilayer_json("sweep", *QUICK, "--frames", 1, *words)
    assert [tuple(point.values()) for point in values(swept)] == expected


def test_together_moves_the_keys_in_step():
    words = ["--vary", f"{DIRECT}=5,6", "--vary", f"{RELAY}=9:7:2", "--together"]
    swept = bilayer_json("sweep", *QUICK, "--frames", 1, *words)
    links = [point["network"]["links"] for point in swept["points"]]
    assert [[link["snr_db"] for link in each] for each in links] == [[9, 5, None], [7, 6, None]]


def test_a_point_ends_on_its_errors_or_its_frames():
    swept = bilayer_json("sweep", *QUICK, "--vary", f"{DIRECT}=-3,6", "--errors", 3, "--frames", 9)
    frames = [(point["frames"]["sent"], point["frames"]["outage"]) for point in swept["points"]]
    assert frames == [(3, 3), (9, 0)]


def test_a_live_sweep_ends_its_frames_as_a_simulated_one_does(tmp_path):
    words = ["sweep", *QUICK, "--vary", f"{DIRECT}=1.2", "--frames", 12]
    live = bilayer_json(*words, "--live", "--out", tmp_path / "live")
    bilayer(*words, "--out", tmp_path / "simulated")
    assert live["points"][0]["mode"] == "live" and live["points"][0]["nodes"]["r1"]["pid"] > 0
    assert outcomes(tmp_path / "live/point-001") == outcomes(tmp_path / "simulated/point-001")


def test_a_live_point_ends_on_its_errors():
    words = ["--vary", f"{DIRECT}=-3", "--errors", 3, "--frames", 10**9, "--live"]
    (point,) = bilayer_json("sweep", *QUICK, *words)["points"]
    assert point["complete"] and 3 <= point["frames"]["outage"] < 10**9


@pytest.mark.slow
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_sweep_carries_on_within_its_point(tmp_path, how):
    paced = ["--set", "traffic.frames_per_second=1000"]
    words = ["sweep", *QUICK, *paced, "--vary", f"{DIRECT}=-3,2.3", "--errors", 20]
    words += ["--frames", 2500, "--threads", 1]
    point = tmp_path / "cut/point-002"
    command = [BIN / "bilayer", *map(str, words), "--out", point.parent]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        wait_until(lambda: read_frames(point), "the second point's first frames")
        process.send_signal(how)
    assert process.returncode == (1 if how == signal.SIGINT else -how)
    assert not (point / "point.json").exists()
    first_written = (tmp_path / "cut/point-001/point.json").stat().st_mtime_ns

    resumed = bilayer_json(*words, "--out", point.parent)
    whole = bilayer_json(*words, "--out", tmp_path / "whole")
    assert counts(resumed) == counts(whole)
    assert read_frames(point) == read_frames(tmp_path / "whole/point-002")
    assert not (point / "earlier-1").exists()
    assert (tmp_path / "cut/point-001/point.json").stat().st_mtime_ns == first_written


def test_other_values_add_points_and_run_none_twice(tmp_path):
    words = ["sweep", *QUICK, "--frames", 2, "--out", tmp_path, "--vary"]
    before = bilayer_json(*words, f"{DIRECT}=4,5")["points"]
    after = bilayer_json(*words, f"{DIRECT}=3.9:4.1:0.1")["points"]
    assert [point["folder"] for point in after] == ["point-003", "point-001", "point-004"]
    assert after[1] == before[0]  # with its wall-clock time
    assert len(json.loads((tmp_path / "sweep.json").read_text())["points"]) == 4


def test_shards_in_one_folder_or_merged_equal_the_whole(tmp_path):
    whole = bilayer_json("sweep", *CURVE)
    command = [BIN / "bilayer", "sweep", *map(str, CURVE), "--out", tmp_path / "shared", "--shard"]
    shards = [subprocess.Popen([*command, f"{i}/3"], stdout=subprocess.DEVNULL) for i in (1, 2, 3)]
    assert [shard.wait() for shard in shards] == [0, 0, 0]
    assert len(list(tmp_path.glob("shared/point-*/point.json"))) == 4
    assert counts(bilayer_json("sweep", *CURVE, "--out", tmp_path / "shared")) == counts(whole)

    for i in (1, 2):
        part = bilayer_json("sweep", *CURVE, "--shard", f"{i}/2", "--out", tmp_path / str(i))
        assert not part["complete"] and values(part) == values(whole)[i - 1 :: 2]
    merge = ["sweep", "--merge", "--out", tmp_path / "merged"]
    assert "2 of the 4 points are in no shard" in bilayer(*merge, tmp_path / "2").stderr
    merged = bilayer_json(*merge, tmp_path / "1", tmp_path / "2")
    assert merged["complete"] and counts(merged) == counts(whole)
    assert read_frames(tmp_path / "merged/point-002") == read_frames(tmp_path / "2/point-002")


def test_a_folder_takes_no_other_experiment(tmp_path):
    words = ["sweep", *QUICK, "--vary", f"{DIRECT}=5", "--frames", 1]
    bilayer(*words, "--out", tmp_path / "one")
    kept = (tmp_path / "one/sweep.json").read_text()
    for other, cause in [
        (["--set", "seed=2"], 'seed was "1" and is now "2"'),
        (["--errors", 5], "errors was null and is now 5"),
        (["--live"], "mode was"),
        (["--set", f"events=[{{frame: 9, set: {{{RELAY}: 0}}}}]"], "events was"),
        (["--set", "nodes.r1.to.dst.delay_ms=3"], "delay_ms was not set"),
    ]:
        assert cause in bilayer(*words, *other, "--out", tmp_path / "one", status=2).stderr
    bilayer(*words, "--set", "seed=2", "--out", tmp_path / "two")
    refusal = bilayer("sweep", "--merge", tmp_path / "two", "--out", tmp_path / "one", status=2)
    assert "seed was" in refusal.stderr
    assert (tmp_path / "one/sweep.json").read_text() == kept


@pytest.mark.parametrize(
    "words, cause",
    [
        ([], "say what to vary"),
        (["--vary", DIRECT], "KEY=FROM:TO:STEP"),
        (["--vary", f"{DIRECT}=1:2"], "FROM:TO:STEP"),
        (["--vary", f"{DIRECT}=1:2:0"], "the step is 0"),
        (["--vary", f"{DIRECT}=1:0.5:3"], "the order is FROM:TO:STEP"),
        (["--vary", f"{DIRECT}=1:2:0,5"], "decimal point"),
        (["--vary", f"{DIRECT}=0:1:1e-9"], "at most 10000 points"),
        (["--vary", f"{DIRECT}=1,,2"], "a value is missing"),
        (["--vary", f"{DIRECT}=1,2,900"], "point 3"),
        (["--vary", "nodes.src.to.dst.snr=1,2"], "snr_db"),
        (["--vary", "nodes.r1.to.*.snr_db=1"], "matches no"),
        (["--vary", "seed=1,2", "--vary", "seed=3"], "varied twice"),
        (["--vary", "seed=1,2", "--vary", f"{DIRECT}=3", "--together"], "it needs 2"),
        (["--vary", "seed=1", "--shard", "0/4"], "I from 1 to N"),
        (["--vary", "seed=1", "--set", "traffic.frames=null"], "endless"),
        (["--vary", "seed=1", "--merge"], "--merge runs nothing"),
    ],
)
def test_bad_usage_is_refused_before_anything_runs(tmp_path, words, cause):
    assert cause in bilayer("sweep", *QUICK, *words, "--out", tmp_path / "out", status=2).stderr
    assert not (tmp_path / "out").exists()


def test_the_stored_sample_opens_and_a_newer_version_is_refused(tmp_path):
    merged = bilayer_json("sweep", "--merge", SAMPLES / "sweep-v1", "--out", tmp_path / "copy")
    assert values(merged) == [{DIRECT: 1}, {DIRECT: 2}]
    assert [point["frames"]["sent"] for point in merged["points"]] == [6, 6]
    shutil.copytree(SAMPLES / "sweep-v1", tmp_path / "newer")
    plan = tmp_path / "newer/sweep.json"
    plan.write_text(json.dumps({**json.loads(plan.read_text()), "version": 2}))
    refusal = bilayer("sweep", "--merge", plan.parent, "--out", tmp_path / "other", status=2)
    assert "version 2" in refusal.stderr
