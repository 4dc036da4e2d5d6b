"""simulate, sweep, load, Testbed and plot."""

import gc
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
import yaml
from harness import BIN, SINGLE_RELAY, SMALL, bilayer_json, settings, wait_until

import bilayer

pytestmark = pytest.mark.slow  # the programs' own tests run under the sanitizers

DIRECT = "nodes.src.to.dst.snr_db"
QUICK = {**SMALL, "decoder.iterations": 15}
PACED = {**SMALL, "traffic": {"frames_per_second": 50}}


@pytest.fixture(scope="module")
def curve():
    vary = {DIRECT: np.array([0, 1.2, 4])}
    return bilayer.sweep("single-relay", vary, set=QUICK, frames=24)


@pytest.fixture
def pyplot():
    import matplotlib.pyplot

    matplotlib.use("agg")
    yield matplotlib.pyplot
    matplotlib.pyplot.close("all")


def test_a_simulation_is_the_commands_own_and_loads_again(tmp_path):
    keys = {**QUICK, DIRECT: 1.2, "seed": 2}
    run = bilayer.simulate("single-relay", frames=40, set=keys, out=tmp_path / "run")
    expected = bilayer_json("simulate", SINGLE_RELAY, "--frames", 40, *settings(keys))
    assert run.summary["outage"] == expected["outage"] and 0 < expected["frames"]["outage"] < 40
    assert (run.frames.outcome == "outage").sum() == expected["frames"]["outage"]
    loaded = bilayer.load(tmp_path / "run")
    assert loaded.summary == run.summary and loaded.frames.equals(run.frames)
    (tmp_path / "run/summary.json").unlink()  # as after a kill
    with pytest.warns(UserWarning, match="incomplete"):
        assert bilayer.load(tmp_path / "run").summary["frames"] == expected["frames"]


def test_a_dict_is_a_topology_whose_paths_count_from_the_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("snr.csv").write_text("9\n-9\n")
    topology = yaml.safe_load(SINGLE_RELAY.read_text())
    topology["codes"]["main"] = {"ensemble": "short", "length": np.int64(4000)}
    topology["nodes"]["src"]["to"]["dst"] = {"trace": Path("snr.csv")}
    run = bilayer.simulate(topology, frames=4, set={"nodes.r1": None})
    assert list(run.frames.outcome) == ["delivered", "outage"] * 2
    folder = run.folder
    del run
    gc.collect()
    assert not folder.exists()


def test_a_sweep_has_a_row_and_a_run_for_each_point(curve, tmp_path):
    assert list(curve.points[DIRECT]) == [0, 1.2, 4] and curve.complete
    assert list(curve.points["outage.rate"]) == pytest.approx(
        [(run.frames.outcome == "outage").mean() for run in curve.runs]
    )
    assert curve.points["outage.high"][2] == pytest.approx(1 - 0.025 ** (1 / 24))
    curve.save(tmp_path / "kept")
    assert bilayer.load(tmp_path / "kept").points.equals(curve.points)


def test_mistakes_and_warnings_are_pythons_own(tmp_path):
    with pytest.raises(bilayer.InputError, match="did you mean 'snr_db'"):
        bilayer.simulate("single-relay", set={"nodes.src.to.dst.snrdb": 3})
    with pytest.raises(bilayer.InputError, match="single-relay"):
        bilayer.Testbed("single-rely")
    with pytest.raises(bilayer.InputError, match="no summary.json"):
        bilayer.load(tmp_path)
    with pytest.raises(TypeError, match="a list"):
        bilayer.sweep("single-relay", {DIRECT: 3})
    with pytest.warns(UserWarning, match="r1") as caught:
        bilayer.simulate("single-relay", frames=1, set={**QUICK, "nodes.src.to.r1.snr_db": -9})
    assert caught[0].filename == __file__


def test_ctrl_c_ends_a_simulation_with_its_results_and_a_bar_shows_it_going(tmp_path, capsys):
    shown = []

    def interrupt():
        try:
            wait_until(
                lambda: shown.append(capsys.readouterr().err) or "outage]" in "".join(shown), ""
            )
        finally:
            os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        bilayer.simulate("single-relay", frames=10**7, set=QUICK, threads=1, progress=True)
    run = caught.value.results
    assert "/10000000" in "".join(shown) and run.summary["complete"] is False
    assert len(run.frames) == run.summary["frames"]["sent"] > 0


def test_a_testbed_takes_changes_and_outlives_the_thread_that_started_it():
    made = []
    starter = threading.Thread(
        target=lambda: made.append(bilayer.Testbed("single-relay", set=PACED, monitor=True))
    )
    starter.start()
    starter.join()
    with made[0] as bed:
        assert bed.url.startswith("http://127.0.0.1:")
        with pytest.raises(bilayer.InputError, match="snr_db"):
            bed.set({DIRECT: "loud"})
        first = bed.set({DIRECT: -9})["frame"]
        bed.wait(frames=first + 3)
        pids = [node["pid"] for node in bed.status()["nodes"].values()]
    snr = bed.stop().frames["link.src.dst.snr_db"]
    assert set(snr[:first].dropna()) == {2.3} and set(snr[first:].dropna()) == {-9}
    assert len(pids) == 3 and not any(map(is_alive, pids))
    with pytest.raises(bilayer.Error, match="has ended"):
        bed.status()


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


def test_no_daemon_outlives_a_killed_python(tmp_path):
    script = f"""
import bilayer
bed = bilayer.Testbed("single-relay", set={PACED}, out="{tmp_path}/run")
bed.wait(frames=1)
daemons = [node["pid"] for node in bed.status()["nodes"].values()]
print(bed._command.process.pid, *daemons, flush=True)
bed.wait()
"""
    environment = {**os.environ, "PYTHONPATH": str(BIN.parent / "python"), "TMPDIR": str(tmp_path)}
    with subprocess.Popen([sys.executable, "-c", script], stdout=-1, env=environment) as python:
        pids = python.stdout.readline().decode().split()
        running = list(map(is_alive, pids))
        python.kill()
    assert running == [True] * 4
    wait_until(lambda: not any(map(is_alive, pids)), "the daemons to end")
    assert bilayer.load(tmp_path / "run").summary["frames"]["delivered"] > 0


def test_a_plot_has_the_points_their_intervals_and_the_limits(curve, pyplot, tmp_path):
    axes = bilayer.plot({"One relay": curve}, unit="ebn0", xlim=(-2, 3))
    lines = {line.get_label(): line for line in axes.lines}
    shift = 10 * np.log10(2 * curve.points["codes.main.rate"][0])
    x, y = lines["One relay"].get_data()
    assert x == pytest.approx(curve.points[DIRECT] - shift)
    assert y[:2] == pytest.approx(curve.points["outage.rate"][:2]) and np.isnan(y[2])
    bar = axes.collections[0].get_segments()[1][:, 1]
    assert bar == pytest.approx([curve.points["outage.low"][1], curve.points["outage.high"][1]])
    (bound,) = (line for line in axes.lines if line.get_marker() == "v")
    assert bound.get_ydata() == pytest.approx([curve.points["outage.high"][2]])
    limit = bilayer_json("check", SINGLE_RELAY, *settings(SMALL))["links"][1]["limit_db"]
    assert lines["Shannon limit"].get_xdata()[0] == pytest.approx(limit - shift, abs=1e-3)
    assert axes.get_xlim() == (-2, 3) and axes.get_xlabel().startswith("$E_b/N_0$")
    axes.figure.savefig(tmp_path / "outage.pdf")
    pdf = (tmp_path / "outage.pdf").read_bytes()
    assert b"/MediaBox [ 0 0 252 " in pdf and b"/Type3" not in pdf  # 3.5 inches


def test_theory_and_curves_stay_apart_in_greyscale(pyplot):
    vary = {"nodes.*.to.*.snr_db": "5:15:10", "codes.main.length": [1000, 4000]}
    keys = {"codes.main.ensemble": "short", "decoder.iterations": 5}
    grid = bilayer.sweep("fading", vary, set=keys, frames=20)
    axes = bilayer.plot(grid)
    named = [line for line in axes.lines if not line.get_label().startswith("_")]
    looks = {(str(line._unscaled_dash_pattern), line.get_marker()) for line in named}
    assert len(looks) == len(named) >= 4
    assert any("ideal" in line.get_label() for line in named)
    with pytest.raises(bilayer.InputError, match="they have: outage, fer"):
        bilayer.plot(grid, y="bler")
