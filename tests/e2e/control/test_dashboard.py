"""The monitor's page, in headless Chromium."""

import itertools
import subprocess
import tarfile

import pytest
from harness import BIN, SINGLE_RELAY, TOPOLOGIES, wait_until
from live import (
    ENDLESS,
    PACED,
    PATIENT,
    RELAY_SNR,
    link_of,
    run_with_monitor,
    start_monitor,
)
from selenium.webdriver.common.keys import Keys

pytestmark = pytest.mark.slow


def test_the_slider_raises_the_outage_and_longer_windows_remember_it(background, page):
    run, site = run_with_monitor(background, SINGLE_RELAY, PACED)
    page.open(site)
    page.await_text("#outage", lambda text: text == "0%")
    assert site.token not in page.driver.current_url

    slider = page.find(f'input[type=range][name="{RELAY_SNR}"]')
    slider.send_keys(Keys.HOME)
    page.await_text("#outage", lambda text: float(text.strip(">%")) > 10)
    page.await_text("#outage-note", lambda text: "relay failed" in text)
    assert page.find('.edge.weak[data-link="nodes.src.to.r1"]')

    low, step = (float(slider.get_attribute(name)) for name in ("min", "step"))
    slider.send_keys(Keys.RIGHT * round((6 - low) / step))
    page.await_text("#outage", lambda text: text == "0%")
    assert link_of(run.ctl.json("status"), "src", "r1")["snr_db"] == 6
    page.await_text("#samples-link", lambda text: text.endswith("at 6 dB"))
    page.await_text("#stages", lambda text: "Relays" in text and "–" not in text)

    # The longer windows still hold the frames that were lost, in the figure and in the chart.
    lost = run.ctl.json("status")["frames"]["outage"]
    for window in ("30 s", "5 min", "all frames"):
        page.choose("#window", window)
        page.await_text("#outage-note", lambda text: f"relay failed ({lost})" in text)
        wait_until(lambda: page.curve("outage", "measured")[-1], "the outage in the chart")
    page.choose("#window", "5 s")
    assert page.text("#outage") == "0%"
    wait_until(lambda: page.curve("outage", "measured")[-1] is None, "no outage in the chart")
    assert page.errors() == []

    run.stop()
    page.await_text("#state", lambda text: text == "Offline")


def test_the_page_says_why_a_node_is_refused_and_shows_a_finished_run(daemons, background, page):
    testbed = daemons(SINGLE_RELAY, PACED)
    site = start_monitor(background, testbed)
    testbed.start("dst")
    testbed.start("r1", "--set", f"{RELAY_SNR}=7")
    page.driver.get(site.url)
    page.await_text("#state", lambda text: text == "Node refused")
    page.await_text("#trouble", lambda text: "with r1 is refused" in text and RELAY_SNR in text)
    probe = [BIN / "bilayer-relay", "--node=r1", "--keys", testbed.keys, "--health", "--listen"]
    probe.append(f"127.0.0.1:{testbed.ports['r1']}")
    assert RELAY_SNR in subprocess.run(probe, capture_output=True, text=True, check=False).stderr

    testbed.kill("r1")
    testbed.start("r1")
    testbed.start("src")
    page.await_text("#state", lambda text: text == "Live")
    subprocess.run(probe, check=True)
    assert site.request("GET", "/report").status == 404
    sent = testbed.stop()["frames"]["sent"]
    page.driver.refresh()
    page.await_text("#state", lambda text: text == "Finished")
    page.await_text("#totals", lambda text: f"{sent:,} frames sent" in text)
    assert len(page.boxes(".node")) == 3 and not page.boxes(".absent[data-link], .node.absent")
    with tarfile.open(page.download()) as archive:
        for name in ("summary.json", "topology.yaml", "frames.csv"):
            stored = (testbed.results / name).read_bytes()
            assert archive.extractfile(f"bilayer-results/{name}").read() == stored
    page.find("#finished a").click()
    assert page.find("svg") and "report" in page.driver.title


def overlap(a, b):
    return all(
        a[low] < b[high] and b[low] < a[high]
        for low, high in [("left", "right"), ("top", "bottom")]
    )


def test_sixteen_relays_are_legible_and_controlled_once_unlocked(background, page):
    values = ENDLESS | PATIENT | {"traffic.frames_per_second": 5}
    run, site = run_with_monitor(background, TOPOLOGIES / "sixteen-relays.yaml", values)
    page.driver.get(site.url)
    switch = page.find('input[name="nodes.r7.down"]')
    assert not switch.is_enabled() and not page.find("#reset").is_enabled()
    page.await_text('.tag[data-link="nodes.src.to.dst"]', bool)
    wait_until(lambda: len(page.boxes(".node rect, .tag rect")) == 18 + 17, "every node and margin")
    pairs = itertools.combinations(page.boxes(".node rect, .tag rect"), 2)
    assert not any(overlap(a, b) for a, b in pairs)

    page.find("#token").send_keys("guess", Keys.ENTER)
    page.await_text("#trouble", lambda text: "token" in text)
    assert not switch.is_enabled()
    page.find("#token").send_keys(site.token, Keys.ENTER)
    page.await_text("#trouble", lambda text: not text)

    page.find('.tag[data-link="nodes.src.to.r15"]').click()
    page.choose('select[name="nodes.src.to.r15.fading"]', "Rician")
    delay = page.find('input[name="nodes.src.to.r15.delay_ms"]')
    delay.send_keys(Keys.HOME, "-1", Keys.ENTER)
    page.await_text("#trouble", lambda text: text.startswith("Refused: delay_ms"))
    switch.click()
    assert page.find('.node.down[data-node="r7"]')
    link = link_of(run.ctl.json("status"), "src", "r15")
    assert (link["fading"], link["k_db"], link["delay_ms"]) == ("rician", pytest.approx(6), 0)


def test_a_constellation_follows_the_modulation_and_a_node_moves(background, page):
    values = PACED | {"propagation.snr_db": 70, "nodes.src.to.r1": "{}", "nodes.src.to.dst": "{}"}
    places = {"src": "[0, 0]", "r1": "[20, 0]", "dst": "[40, 0]"}
    values |= {f"nodes.{name}.position": place for name, place in places.items()}
    run, site = run_with_monitor(background, SINGLE_RELAY, values)
    page.open(site)
    page.await_text("#samples-link", lambda text: text.endswith("dB"))
    assert not page.find("#constellation").is_displayed()

    run.ctl("set", "nodes.src.modulation=16qam")
    wait_until(page.find("#constellation").is_displayed, "the constellation")
    (heard,) = wait_until(lambda: site.get("/api/samples?node=dst")["links"], "samples")
    points, levels = heard["constellation"]["points"], heard["constellation"]["levels"]
    # At 22 dB the noise is 0.08, and neighbouring levels are 0.89 apart.
    assert all(min(abs(part - level) for level in levels) < 0.44 for p in points for part in p)
    assert len({(round(x / 0.894 - 0.5), round(y / 0.894 - 0.5)) for x, y in points}) == 16

    page.click_node("r1")
    field = page.find('input[name="nodes.r1.position.0"]')
    field.send_keys(Keys.CONTROL, "a")
    field.send_keys("10", Keys.ENTER)
    moved = run.ctl.await_status(
        lambda now: link_of(now, "src", "r1")["distance_m"] == 10, "a move"
    )
    assert link_of(moved, "src", "r1")["snr_db"] == pytest.approx(40)
    assert "at [10, 0] m" in run.ctl("status").stdout
    assert page.errors() == []
    run.stop()


def test_a_page_that_lost_a_script_loads_again_with_its_token(background, page):
    _, site = run_with_monitor(background, SINGLE_RELAY, PACED)
    page.driver.execute_cdp_cmd("Network.enable", {})
    page.driver.execute_cdp_cmd("Network.setBlockedURLs", {"urls": ["*/tabs.js"]})
    page.open(site)
    assert page.text("#state") == "Connecting"
    page.driver.execute_cdp_cmd("Network.setBlockedURLs", {"urls": []})
    page.await_text("#state", lambda text: text == "Live")
    wait_until(lambda: not page.find("#token").is_displayed(), "the controls to unlock")
