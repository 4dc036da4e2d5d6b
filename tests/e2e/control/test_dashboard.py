"""The monitor's page, in headless Chromium."""

import itertools
import subprocess

import pytest
from harness import BIN, SINGLE_RELAY, TOPOLOGIES, wait_until
from live import (
    ENDLESS,
    PACED,
    PATIENT,
    RELAY_SNR,
    flags_of,
    free_address,
    link_of,
    run_with_monitor,
)
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

pytestmark = pytest.mark.slow


class Page:
    def __init__(self, driver):
        self.driver = driver

    def find(self, selector):
        found = wait_until(lambda: self.driver.find_elements(By.CSS_SELECTOR, selector), selector)
        return found[0]

    def await_text(self, selector, condition):
        script = "return (document.querySelector(arguments[0]) || {}).textContent || ''"
        wait_until(lambda: condition(self.driver.execute_script(script, selector)), selector)

    def boxes(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])]"
        return self.driver.execute_script(f"{script}.map(e => e.getBoundingClientRect())", selector)

    def errors(self):
        return self.driver.get_log("browser")


@pytest.fixture
def page():
    options = webdriver.ChromeOptions()
    for flag in [
        "--headless=new",
        "--no-sandbox",  # it cannot start as root otherwise
        "--disable-gpu",
        "--disable-dev-shm-usage",
        "--disable-background-networking",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        "--window-size=1440,1100",
    ]:
        options.add_argument(flag)
    driver = webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options)
    yield Page(driver)
    driver.quit()


def test_the_slider_raises_the_outage_and_restores_it(background, page):
    run, site = run_with_monitor(background, SINGLE_RELAY, PACED)
    page.driver.get(f"{site.url}#token={site.token}")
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
    assert page.errors() == []

    run.stop()
    page.await_text("#state", lambda text: text == "Offline")


def test_the_page_says_why_a_node_is_refused_and_shows_a_finished_run(daemons, background, page):
    testbed = daemons(SINGLE_RELAY, PACED)
    with free_address() as address:
        flags = ["--listen", address, "--results", testbed.results, *flags_of(testbed)]
        site = background("monitor", testbed.topology, *flags).site()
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
    assert not switch.is_enabled()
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
    Select(page.find('select[name="nodes.src.to.r15.fading"]')).select_by_value("rician")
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
    page.driver.get(f"{site.url}#token={site.token}")
    page.await_text("#samples-link", lambda text: text.endswith("dB"))
    assert not page.find("#constellation").is_displayed()

    run.ctl("set", "nodes.src.modulation=16qam")
    wait_until(page.find("#constellation").is_displayed, "the constellation")
    (heard,) = wait_until(lambda: site.get("/api/samples?node=dst")["links"], "samples")
    points, levels = heard["constellation"]["points"], heard["constellation"]["levels"]
    # At 22 dB the noise is 0.08, and neighbouring levels are 0.89 apart.
    assert all(min(abs(part - level) for level in levels) < 0.44 for p in points for part in p)
    assert len({(round(x / 0.894 - 0.5), round(y / 0.894 - 0.5)) for x, y in points}) == 16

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
