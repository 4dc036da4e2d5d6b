"""`bilayer ctl`: a network changes while it runs."""

import os
import signal
import statistics
import time

import pytest
from harness import SINGLE_RELAY, bilayer, outcomes, wait_until
from live import PACED, RELAY_SNR, Control, Run, link_of


@pytest.fixture
def run(background):
    started = background(SINGLE_RELAY, PACED, kind=Run)
    started.ctl.await_frame(1)
    return started


def test_changes_govern_whole_frames_and_simulate_repeats_them(run, tmp_path):
    steps = [
        (["link", "src", "r1", "snr_db=-5"], "relay_failed"),
        (["set", f"{RELAY_SNR}=6"], ""),
        (["down", "r1"], "relay_down"),
        (["up", "r1"], ""),
        (["down", "r1", "dst"], "link_down"),
        (["up", "r1", "dst"], ""),
        (["link", "r1", "dst", "loss=1", "delay_ms=2"], "link_loss"),
        (["link", "r1", "dst", "loss=0"], ""),
        (["pace", "50"], ""),
        (["link", "src", "r1", "fading=rayleigh"], None),
    ]
    starts = [0]
    for words, _ in steps:
        starts.append(run.ctl.json(*words)["frame"])
        run.ctl.await_frame(starts[-1] + 1)
    status = run.ctl.await_frame(starts[-1] + 10)
    assert [change["frame"] for change in status["changes"]] == starts[1:]
    assert status["network"]["frames_per_second"] == 50
    assert link_of(status, "src", "r1")["fading"] == "rayleigh"
    run.stop()

    rows = run.frames()
    causes = ["", *(cause for _, cause in steps[:-1])]
    for first, end, cause in zip(starts, starts[1:], causes, strict=False):
        assert {row["cause"] for row in rows[first:end]} == {cause}
    assert len({row["link.src.r1.snr_db"] for row in rows[starts[-1] :]}) >= 10
    assert float(rows[-1]["scheduled_ms"]) - float(rows[-2]["scheduled_ms"]) == pytest.approx(20)

    again = tmp_path / "again"
    bilayer("simulate", run.results / "topology.yaml", "--frames", len(rows), "--out", again)
    assert outcomes(again) == outcomes(run.results)


def test_a_refused_change_alters_nothing(run, tmp_path):
    broken = tmp_path / "broken.yaml"
    broken.write_text(SINGLE_RELAY.read_text().replace("helps: src", "helps: scr"))
    timed = tmp_path / "timed.yaml"
    timed.write_text(SINGLE_RELAY.read_text() + "\nevents: [{frame: 9, unset: [nodes.r1]}]\n")
    before = run.ctl.json("status")["network"]
    for words, reason in [
        (["link", "src", "r1", "snr_db=1", "dealy_ms=3"], "did you mean 'delay_ms'"),
        (["link", "r1", "src", "snr_db=1"], "name its sender first"),
        (["link", "r1", "dst", "loss=2"], "loss must be"),
        (["down", "r2"], "did you mean 'r1'"),
        (["down", "dst"], "dst is not a relay"),
        (["pace", "fast"], "not a pace"),
        (["set", f"{RELAY_SNR}=1", "seed=2"], "the seed cannot change"),
        (["set", "snr"], "KEY=VALUE"),
        (["apply", broken], "broken.yaml:15:"),
        (["apply", timed], "events cannot change"),
        (["apply", tmp_path / "missing.yaml"], "missing.yaml"),
    ]:
        assert reason in run.ctl(*words, status=2).stderr
    assert "This would change" in run.ctl("down", "r1", "--dry-run").stdout
    after = run.ctl.json("status")
    assert (after["network"], after["change_count"]) == (before, 0)
    assert after["frames"]["outage"] == 0


def test_a_link_above_its_threshold_is_weak_when_its_code_is_too_short(run):
    run.ctl.await_frame(run.ctl.json("set", f"{RELAY_SNR}=3.2")["frame"] + 5)
    status = run.ctl.json("status")
    link = link_of(status, "src", "r1")
    assert link["state"] == "weak"
    assert link["margin_at_length_db"] < 0 < link["margin_db"]
    assert status["outage"]["interval"] == "batch-means"


def test_status_shows_each_link_and_its_margin(run):
    before = link_of(run.ctl.json("status"), "src", "r1")
    assert before["margin_db"] == pytest.approx(6 - before["threshold_db"])
    run.ctl.await_frame(run.ctl.json("down", "r1")["frame"] + 5)
    status = run.ctl.json("status")
    assert [link["state"] for link in status["network"]["links"]] == ["down", "weak", "down"]
    assert status["recent"]["outage"]["causes"]["relay_down"] >= 5
    lines = [line.split() for line in run.ctl("status").stdout.splitlines()]
    margin = link_of(status, "src", "dst")["margin_at_length_db"]
    printed = {f"{margin + nudge:+.2f}" for nudge in (-1e-9, 1e-9)}  # a tie may round either way
    assert any(["src", "dst", "weak", text, "2.3", "dB"] in lines for text in printed)
    assert ["r1", "relay", "down"] in [line[:3] for line in lines]


def test_it_finds_the_only_testbed_or_asks_which(background):
    ctl = Control()
    assert "no 'bilayer run' of yours" in ctl("status", status=1).stderr
    runs = []
    for seed in (1, 2):
        runs.append(background(SINGLE_RELAY, PACED | {"seed": seed}, kind=Run))
        assert runs[-1].ctl.await_frame(1)["seed"] == seed
    refusal = ctl("status", status=2).stderr
    assert all(str(run.process.pid) in refusal for run in runs)
    runs[0].stop()
    assert ctl.json("status")["seed"] == 2


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        (["stauts"], "did you mean 'status'"),
        (["link", "src", "r1"], "FROM TO KEY=VALUE"),
        (["status", "--exact"], "--exact is for"),
        (["status", "--config", SINGLE_RELAY], "--keys"),
        (["status", "--keys", "keys"], "topology"),
    ],
)
def test_bad_usage(words, reason):
    assert reason in bilayer("ctl", *words, status=2).stderr


def median_with_delay(run, delay_ms, frames=40):
    first = run.ctl.json("link", "r1", "dst", f"delay_ms={delay_ms}")["frame"] + 5
    time.sleep(frames / 100)
    rows = wait_until(lambda: (rows := run.frames()[first:])[frames:] and rows, "frames")
    return statistics.median(float(row["latency_ms"]) for row in rows)


@pytest.mark.slow
def test_a_delay_of_20_ms_moves_the_median_by_20_ms(run):
    """Other load only adds latency, so each delay is judged by its calmest of four turns."""
    run.ctl("pace", 100)
    turns = [(median_with_delay(run, 0), median_with_delay(run, 20)) for _ in range(4)]
    without, delayed = map(min, zip(*turns, strict=True))
    assert delayed - without == pytest.approx(20, abs=1)


@pytest.mark.slow
def test_a_source_stopped_for_a_second_shows_in_p99(run):
    run.ctl.await_frame(run.ctl.json("pace", 100)["frame"] + 1)
    source = run.ctl.json("status")["nodes"]["src"]["pid"]
    os.kill(source, signal.SIGSTOP)
    time.sleep(1)
    due = run.ctl.json("status")["next_frame"] + 100
    os.kill(source, signal.SIGCONT)
    status = run.ctl.await_frame(due)
    assert status["frames"]["outage"] == 0
    for period in (status, status["recent"]):
        assert period["latency_ms"]["p99"] > 900
        assert period["latency_stages_ms"]["queue"]["p99"] > 900
