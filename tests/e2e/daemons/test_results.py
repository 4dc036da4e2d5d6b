"""No way of ending a run, and no slow disk, loses or bends its results."""

import csv
import json
import os
import shutil
import signal
import stat
import subprocess
from pathlib import Path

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
from live import PATIENT, Run, control_of

PACED = SMALL | {"traffic": "{frames_per_second: 50}"}
# Cheap frames, of which a tenth are lost.
TINY = {
    "codes.main": "{ensemble: short, length: 1000}",
    "nodes.r1.layer": "null",
    "nodes.src.to.r1.snr_db": 20,
    "nodes.src.to.dst": "{erasure: 0.35}",
    "nodes.r1.to.dst.loss": 0.1,
}
SECOND_RELAY = ["nodes.r2={role: relay, helps: src, to: {dst: {digital: true}}}"]
SECOND_RELAY += ["nodes.src.to.r2={snr_db: 6}"]


def all_rows(folder):
    parts = [*sorted(folder.glob("frames-*.csv")), folder / "frames.csv"]
    return [row for part in parts for row in csv.DictReader(part.read_text().splitlines())]


def figures(summary):
    """What the records decide, without the times that are rounded in frames.csv."""
    return {key: summary[key] for key in ("frames", "outage", "nodes", "codes", "mode", "seed")}


def started(daemons, values):
    testbed = daemons(SINGLE_RELAY, values).start_all()
    testbed.await_frames(3, outcome="delivered")
    return testbed


def test_the_frames_of_a_dead_source_count_as_they_fall_due(daemons):
    testbed = started(daemons, PACED | PATIENT)
    testbed.kill("src")
    testbed.await_frames(5, cause="source_down", node="src")
    status = control_of(testbed).json("status")
    assert status["recent"]["outage"]["causes"]["source_down"] >= 5
    summary = testbed.stop()
    assert summary["outage"]["by_node"] == {"src": summary["frames"]["outage"]}
    due = [float(row["scheduled_ms"]) for row in testbed.frames()]
    assert due == pytest.approx([20 * frame for frame in range(len(due))], abs=0.01)


def test_a_run_whose_source_and_relay_are_dead_ends_on_time_and_names_the_source(daemons):
    testbed = started(daemons, PACED | PATIENT | {"traffic.frames": 100})
    testbed.kill("src")
    testbed.kill("r1")
    summary = testbed.summary(timeout=30)
    assert summary["complete"]
    assert summary["frames"]["sent"] == 100
    assert list(summary["outage"]["causes"]) == ["source_down"]


def test_a_source_that_was_told_to_stop_owes_no_frames(daemons):
    testbed = started(daemons, PACED | PATIENT | {"traffic.frames_per_second": 200})
    testbed.signal("src", signal.SIGTERM)
    assert testbed.processes["src"].wait(30) == 0
    control_of(testbed).json("status")  # time for frames to fall due
    assert testbed.stop()["frames"]["outage"] == 0


@pytest.mark.slow
def test_a_stalled_recorder_blames_itself(daemons):
    testbed = started(daemons, PACED | {"traffic.timeout_ms": 1000})
    testbed.signal("dst", signal.SIGSTOP)
    wait_until(lambda: all("lost dst" in testbed.log(name) for name in ("src", "r1")), "the break")
    testbed.signal("dst", signal.SIGCONT)
    testbed.await_frames(60, outcome="delivered")
    assert set(testbed.stop()["outage"]["by_node"]) <= {"dst"}


def slow_disk(testbed, calls, delay_s):
    """Delays the recorder's next system call of each kind on its results."""
    if not shutil.which("strace"):
        pytest.skip("strace is not installed")
    words = ["strace", "-f", "-o", testbed.folder / "calls", "-p", testbed.processes["dst"].pid]
    words += ["-e", f"trace={calls}", "-e", f"inject={calls}:delay_enter={delay_s}s:when=1"]
    words += ["-P", testbed.results / "frames.csv"] if calls == "write" else []
    tracer = subprocess.Popen([*map(str, words)], stderr=subprocess.PIPE, text=True)
    if "attached" not in tracer.stderr.readline():
        tracer.communicate()
        pytest.skip("cannot trace a process here")
    return tracer


@pytest.mark.slow
@pytest.mark.parametrize("calls", ["write", "fsync"])
def test_a_disk_that_stalls_for_longer_than_the_timeout_costs_no_frame(daemons, calls):
    values = {"traffic": "{frames_per_second: 20, queue_ms: 1500, window: 20}"}
    testbed = started(daemons, SMALL | values)
    with slow_disk(testbed, calls, 3) as tracer:
        control_of(testbed)("set", "nodes.src.to.r1.snr_db=7")  # which rewrites topology.yaml
        wait_until(lambda: "DELAYED" in (testbed.folder / "calls").read_text(), "the stall")
        tracer.terminate()
    testbed.await_frames(20, outcome="delivered")
    summary = testbed.stop()
    assert summary["frames"]["outage"] == 0
    assert len(testbed.frames()) == summary["frames"]["sent"]


def test_a_restart_and_a_new_column_leave_a_large_journal_where_it_is(daemons):
    testbed = started(daemons, PACED | PATIENT)
    testbed.kill("dst")
    journal = testbed.results / "frames.csv"
    # Rows grow, and keep their meaning, by zeros before the frame's number.
    header, *rows = journal.read_text().splitlines(keepends=True)
    zeros = "0" * (5_000_000 // len(rows))
    with open(journal, "w") as file:
        file.writelines([header, *(zeros + row for row in rows)])
    with open(journal) as original:
        testbed.start("dst")
        wait_until(lambda: journal.stat().st_size > 5_002_000, "new rows")
        assert os.path.samestat(os.fstat(original.fileno()), journal.stat())
        control_of(testbed)("set", *SECOND_RELAY)
        part = testbed.results / "frames-000000000000.csv"
        wait_until(part.exists, "a new part")
        assert os.path.samestat(os.fstat(original.fileno()), part.stat())
    summary = testbed.stop()
    assert "relay.r2.bits" in read_frames(testbed.results)[0]
    assert bilayer_json("summary", testbed.results) == summary
    assert bilayer_json("replay", testbed.results, "--frame", 0)["differences"] == []


@pytest.mark.slow
def test_a_limited_journal_keeps_the_newest_rows_and_the_totals_of_all(tmp_path):
    words = ["simulate", SINGLE_RELAY, *settings(TINY | {"traffic.max_csv_mb": 1})]
    words += ["--frames", 16000, "--threads", 1, "--out", tmp_path]
    whole = bilayer_json(*words)
    assert 750_000 < sum(part.stat().st_size for part in tmp_path.glob("frames*.csv")) <= 1e6
    kept = [int(row["frame"]) for row in all_rows(tmp_path)]
    assert kept[0] > 0
    assert kept == list(range(kept[0], 16000))
    assert f"its first is {kept[0]}" in bilayer("replay", tmp_path, "--frame", 0, status=2).stderr
    bilayer("report", tmp_path, "--out", tmp_path / "report")
    (tmp_path / "summary.json").unlink()
    assert figures(bilayer_json("summary", tmp_path)) == figures(whole)
    resumed = bilayer_json(*words, "--resume")
    assert resumed["complete"]
    assert figures(resumed) == figures(whole)


@pytest.mark.parametrize("left", ["no summary", "a stale summary"])
def test_a_killed_simulation_reports_replays_and_resumes(tmp_path, left):
    folder = tmp_path / "results"
    words = ["simulate", SINGLE_RELAY, *settings(TINY), "--frames"]
    whole, part = (bilayer_json(*words, frames) for frames in (60, 40))
    bilayer(*words, 60, "--out", folder)
    rows = (folder / "frames.csv").read_text().splitlines(keepends=True)
    (folder / "frames.csv").write_text("".join(rows[:41]) + rows[41][:9])
    (folder / "summary.json").unlink()
    if left == "a stale summary":
        (folder / "summary.json").write_text(bilayer(*words, 10, "--json").stdout)
    assert "incomplete" in bilayer("report", folder, "--out", tmp_path).stderr
    assert "stopped" in (tmp_path / "report.html").read_text()
    found = bilayer_json("summary", folder)
    assert found["complete"] is False
    assert figures(found) == figures(part)
    assert bilayer_json("replay", folder, "--frame", 39)["differences"] == []
    refusal = bilayer(*words, 61, "--out", folder, "--resume", status=2).stderr
    assert f"name {folder}/topology.yaml" in refusal
    resumed = bilayer_json("simulate", folder / "topology.yaml", "--out", folder, "--resume")
    assert figures(resumed) == figures(whole)
    assert (folder / "frames.csv").read_text() == "".join(rows)


def test_a_live_run_whose_recorder_was_killed_reports_and_resumes(background, tmp_path):
    run = background(SINGLE_RELAY, PACED | PATIENT | {"traffic.frames": 60}, kind=Run)
    wait_until(run.frames, "the first frames")
    children = Path(f"/proc/{run.process.pid}/task/{run.process.pid}/children").read_text()
    os.kill(int(children.split()[0]), signal.SIGKILL)  # the recorder starts first
    run.process.wait(60)
    before = run.frames()
    bilayer("report", run.results, "--out", tmp_path)
    assert bilayer_json("summary", run.results)["frames"]["sent"] == len(before)
    words = [run.results / "topology.yaml", "--out", run.results, "--resume"]
    assert "with 'bilayer run'" in bilayer("simulate", *words, status=2).stderr
    summary = bilayer_json("run", *words)
    assert summary["complete"]
    assert summary["frames"]["delivered"] == 60
    assert run.frames()[: len(before)] == before


@pytest.mark.parametrize("command", ["run", "simulate"])
def test_a_terminal_that_closes_leaves_the_summary_and_no_keys(command, tmp_path):
    words = [BIN / "bilayer", command, SINGLE_RELAY, *settings(PACED), "--out", tmp_path]
    with subprocess.Popen(words, stdout=subprocess.DEVNULL) as process:
        try:
            wait_until(lambda: read_frames(tmp_path), "the first frames")
            process.send_signal(signal.SIGHUP)
            assert process.wait(60) == 0
        finally:
            process.kill()
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["frames"]["sent"] == len(read_frames(tmp_path))
    assert not os.listdir(os.environ["BILAYER_RUNTIME_DIR"])


def test_a_daemon_ends_in_order_on_sighup(daemons):
    testbed = started(daemons, PACED)
    testbed.signal("dst", signal.SIGHUP)
    assert testbed.processes["dst"].wait(30) == 0
    assert json.loads((testbed.results / "summary.json").read_text())["frames"]["sent"] >= 3


def shell(line, *words, cwd):
    """Runs `bilayer` as "$@" of a line of shell."""
    words = ["sh", "-c", line, "sh", BIN / "bilayer", *map(str, words)]
    subprocess.run(words, cwd=cwd, check=True, timeout=120)


@pytest.mark.parametrize("closed", ["<&-", "2>&-", "<&- >&- 2>&-"])
def test_closed_standard_streams_do_no_harm(tmp_path, closed):
    words = ["run", SINGLE_RELAY, *settings(SMALL), "--frames", 3, "--out", "."]
    shell(f'"$@" {closed}', *words, cwd=tmp_path)
    assert json.loads((tmp_path / "summary.json").read_text())["frames"]["delivered"] == 3


@pytest.mark.parametrize(("name", "redirect"), [("/dev/stdout", ">>"), ("/dev/fd/5", "5>>")])
def test_output_to_a_descriptor_is_added_to_its_log(tmp_path, name, redirect):
    (tmp_path / "log").write_text("earlier\n")
    words = ["code", "export", "short", "--length", 1000, "--format", "alist", "--out"]
    shell(f'"$@" {redirect} log', *words, name, cwd=tmp_path)
    bilayer(*words, tmp_path / "matrix")
    assert (
        (tmp_path / "log").read_text().startswith(f"earlier\n{(tmp_path / 'matrix').read_text()}")
    )


@pytest.mark.parametrize(("umask", "mode"), [("077", 0o600), ("002", 0o664)])
def test_every_file_heeds_the_umask(tmp_path, umask, mode):
    for words in [
        ["simulate", SINGLE_RELAY, *settings(SMALL), "--frames", 2, "--out", "results"],
        ["report", "results"],
        ["replay", "results", "--sigmf", "capture"],
        ["code", "export", "short", "--length", 1000, "--out", "matrix.alist"],
        ["code", "build", "short", "--length", 1000, "--out", "built.code"],
    ]:
        shell(f'umask {umask}; "$@"', *words, cwd=tmp_path)
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert {path.name for path in files if stat.S_IMODE(path.stat().st_mode) != mode} == set()


def test_a_checkpoint_of_version_1_stands_in_for_the_rows_before_it():
    """The sample has lost its first rows, as under `max_csv_mb`, and its summary."""
    sample = SAMPLES / "totals-v1"
    assert len(read_frames(sample)) < 100
    found, whole = (
        bilayer_json("summary", sample),
        bilayer_json("simulate", sample / "topology.yaml"),
    )
    assert (found["frames"], found["outage"]) == (whole["frames"], whole["outage"])


@pytest.mark.parametrize("flags", [[], ["--busy-poll"]], ids=["sleeping", "polling"])
def test_short_jobs_on_the_event_loop_give_the_simulated_outcomes(tmp_path, flags):
    words = ["short-frames", *settings(PATIENT | {"nodes.src.to.dst.snr_db": 0.9}), "--frames", 150]
    assert 0 < bilayer_json("run", *words, *flags, "--out", tmp_path / "live")["frames"]["outage"]
    bilayer("simulate", *words, "--out", tmp_path / "simulated")
    assert outcomes(tmp_path / "live") == outcomes(tmp_path / "simulated")


def test_a_recorder_that_comes_back_without_its_folder_calls_the_run_incomplete(daemons):
    testbed = daemons(SINGLE_RELAY, SMALL | {"traffic": "{frames: 400, frames_per_second: 100}"})
    testbed.start_all().await_frames(60)  # the source hears of them every 25 frames
    testbed.kill("dst")
    shutil.rmtree(testbed.results)
    testbed.start("dst")
    summary = testbed.summary()
    assert int(testbed.frames()[-1]["frame"]) == 399
    assert summary["frames"]["sent"] < 400
    assert summary["complete"] is False
