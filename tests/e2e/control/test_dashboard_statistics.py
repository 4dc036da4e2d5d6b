"""The dashboard's figures and charts, in a real browser."""

import json
import math
import re
import tarfile

import pytest
from harness import SINGLE_RELAY, TOPOLOGIES, bilayer, bilayer_json, read_frames, wait_until
from live import ENDLESS, PACED, PATIENT, link_of, run_with_monitor, start_monitor

pytestmark = pytest.mark.slow
DIVERSITY = TOPOLOGIES / "diversity.yaml"
FADING = ENDLESS | PATIENT | {"traffic.frames_per_second": 100, "decoder.iterations": 20}


def frames_shown(page):
    found = re.search(r"([\d,]+) (dependent )?frames$", page.text("#outage-interval"))
    return int(found[1].replace(",", "")) if found else 0


def await_theory(page, *links_db):
    """BPSK at rate 1/2 needs 0.19 dB, and a frame is lost when all these links fade below that."""
    percent = 100 * math.prod(1 - math.exp(-(10 ** ((0.187 - db) / 10))) for db in links_db)
    near = pytest.approx(percent, rel=0.03)
    wait_until(lambda: page.curve("outage", "ideal codes")[-1:] == [near], f"theory of {percent}%")
    assert float(re.search(r"ideal codes ([\d.]+)%", page.text("#outage-theory"))[1]) == near
    return percent


def test_outage_is_drawn_on_a_log_axis_beside_theory(background, page):
    run, site = run_with_monitor(background, DIVERSITY, FADING | {"nodes.src.to.r1.snr_db": 30})
    page.open(site)
    low = await_theory(page, 10, 30)
    assert page.chart("outage", "chart.scales.y.min") < low < 0.02
    top, middle, bottom = (
        page.chart("outage", f"chart.scales.y.getPixelForValue({y})") for y in (100, 1, 0.01)
    )
    assert middle - top == pytest.approx(bottom - middle) and bottom > top

    run.ctl("set", "nodes.r1.down=true", "nodes.src.to.dst.snr_db=0")
    high = await_theory(page, 0)
    page.find("#reset").click()
    page.await_text("#outage-note", lambda text: "Since the reset" in text)
    wait_until(lambda: frames_shown(page) >= 150, "enough frames")
    # Real codes lose 0.5 dB, or 4 points here; 100 frames have a deviation of 5 points.
    assert page.curve("outage", "measured")[-1] == pytest.approx(high + 4, abs=20)
    assert page.errors() == []


def test_a_reset_empties_the_page_and_the_download_has_every_frame(background, page, tmp_path):
    run, site = run_with_monitor(background, SINGLE_RELAY, PACED | {"nodes.r1.down": "true"})
    page.open(site)
    page.choose("#window", "all frames")
    wait_until(lambda: len(page.curve("outage", "measured")) >= 3, "a chart")
    run.ctl.await_frame(run.ctl.json("up", "r1")["frame"])
    lost = run.ctl.json("status")["frames"]["outage"]
    page.await_text("#outage-note", lambda text: f"({lost})" in text)

    page.find("#reset").click()
    page.await_text(".period", lambda text: text.startswith("since the reset at frame"))
    page.await_text("#outage", lambda text: text == "0%")
    wait_until(lambda: not any(page.curve("outage", "measured")), "an empty chart")
    status = site.get("/api/status")
    assert status["frames"]["outage"] == lost > 0
    assert f"frame {status['reset']['frame']}" in page.text(".period")
    for window in [status["recent"], *status["windows"].values()]:
        assert window["frames"]["outage"] == 0

    with tarfile.open(page.download()) as archive:
        archive.extractall(tmp_path)
    folder = tmp_path / "bilayer-results"
    rows, summary = read_frames(folder), json.loads((folder / "summary.json").read_text())
    assert summary["frames"]["sent"] == len(rows) > status["reset"]["frame"]
    assert summary["frames"]["outage"] == lost and not summary["complete"]
    assert "warning" not in bilayer("report", folder, "--out", tmp_path / "report").stderr
    again = bilayer_json("simulate", folder / "topology.yaml", "--frames", len(rows))
    assert again["frames"] == summary["frames"]

    run.stop()
    assert run.frames()[: len(rows)] == rows
    assert json.loads((run.results / "summary.json").read_text())["frames"]["outage"] == lost


def test_the_interval_of_dependent_frames_is_wide_and_says_that_the_run_is_short(background, page):
    slow = {"nodes.r1": "null", "nodes.src.to.dst.fading.correlation": 0.99}
    _, site = run_with_monitor(background, DIVERSITY, FADING | slow)
    page.open(site)
    wait_until(lambda: frames_shown(page) >= 100, "enough frames")
    words = r"95% interval (\S+)% to (\S+)%, too short to be reliable, \d+ dependent frames"
    low, high = map(float, re.fullmatch(words, page.text("#outage-interval")).groups())
    # For 100 independent frames, no interval is wider than 21 points.
    assert high - low > 30


def test_a_dead_source_cuts_only_its_own_links_and_a_new_run_has_empty_charts(
    daemons, background, page
):
    testbed = daemons(SINGLE_RELAY, PACED).start_all()
    site = start_monitor(background, testbed)
    page.open(site)
    testbed.await_frames(5, outcome="delivered")
    testbed.kill("src")
    page.await_text("#outage-note", lambda text: "source down" in text)
    # By now the relay has told the destination that it has nothing to send.
    status = site.await_status(lambda now: "r1" in now["nodes"]["dst"]["unheard"], "the silence")
    assert link_of(status, "r1", "dst")["state"] == "up"
    wait_until(lambda: len(page.boxes(".edge.absent")) == 2, "the source's two links")
    assert page.find('.edge.up[data-link="nodes.r1.to.dst"]')
    testbed.kill("r1")
    wait_until(lambda: len(page.boxes(".edge.absent")) == 3, "the relay's link too")

    wait_until(lambda: any(page.curve("outage", "measured")), "outage in the chart")
    testbed.kill("dst")
    page.await_text("#state", lambda text: text == "Offline")
    assert any(page.curve("outage", "measured"))
    testbed.results.rename(testbed.folder / "first")
    testbed.start_all()
    page.await_text("#state", lambda text: text == "Live")
    for _ in ("the open page", "a new page"):
        wait_until(lambda: any(page.curve("goodput", "goodput")), "the new run's goodput")
        wait_until(lambda: not any(page.curve("outage", "measured")), "an empty chart", 5)
        page.driver.refresh()
