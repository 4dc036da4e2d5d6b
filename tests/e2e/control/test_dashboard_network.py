"""The dashboard's network: moving, adding, changing and removing nodes in a real browser."""

import math
import subprocess
import tarfile

import pytest
from harness import BIN, TOPOLOGIES, bilayer, bilayer_json, outcomes, settings, wait_until
from live import ENDLESS, PACED, PATIENT, link_of, run_with_monitor, start_monitor
from selenium.webdriver.common.keys import Keys

pytestmark = pytest.mark.slow
# Alone, the destination decodes nothing. It has no relay yet.
UNHELPED = {key: value for key, value in PACED.items() if ".r1." not in key}


def facts_of(page):
    script = """return [...document.querySelectorAll('#node-facts dt')]
        .map(term => [term.textContent, term.nextSibling.textContent])"""
    return dict(page.driver.execute_script(script))


def test_a_node_is_dragged_and_the_snrs_follow(background, page):
    run, site = run_with_monitor(background, TOPOLOGIES / "placed.yaml", ENDLESS | PATIENT)
    page.open(site)
    (left, _), (right, _) = page.centre("src"), page.centre("dst")
    metre = (right - left) / 100
    page.mouse_at("r1").click_and_hold().move_by_offset(-20 * metre, -10 * metre).perform()

    # The button is still down. By the file's law, the SNR is 70 dB - 30 log10(metres).
    def snr_tag(sender, receiver):
        return page.text(f'.tag[data-link="nodes.{sender}.to.{receiver}"]')

    moved = run.ctl.await_status(lambda status: status["change_count"], "the move")
    x, y = moved["network"]["nodes"]["r1"]["position"]
    assert (x, y) == pytest.approx((30, 10), abs=0.6)
    for link, metres in [
        (("src", "r1"), math.hypot(x, y)),
        (("r1", "dst"), math.hypot(100 - x, y)),
    ]:
        snr_db = 70 - 30 * math.log10(metres)
        assert link_of(moved, *link)["snr_db"] == pytest.approx(snr_db)
        shown = f"{round(snr_db, 2):g} dB"
        wait_until(lambda link=link, shown=shown: snr_tag(*link).startswith(shown), shown)
    page.mouse_at("r1").release().perform()
    assert page.errors() == []

    # Two nodes cannot share a place, so this node goes back.
    dropped = page.centre("r1")
    page.mouse_at("r1").click_and_hold().move_by_offset(
        left - dropped[0], page.centre("src")[1] - dropped[1]
    ).release().perform()
    page.await_text("#trouble", lambda text: "have the same position" in text)
    wait_until(lambda: page.centre("r1") == dropped, "r1 to go back")

    # A typed SNR holds while the node moves, here by a key, until it is told to follow again.
    run.ctl("link", "src", "r1", "snr_db=5")
    wait_until(lambda: snr_tag("src", "r1").startswith("5 dB"), "the typed SNR")
    page.mouse_at("r1").click().send_keys(Keys.ARROW_UP).perform()
    raised = run.ctl.await_status(lambda now: now["network"]["nodes"]["r1"]["position"][1] > y, "y")
    assert link_of(raised, "src", "r1")["snr_db"] == 5
    page.find("[aria-controls=links-tab]").click()
    page.find('input[name="nodes.src.to.r1.from_distance"]').click()
    run.ctl.await_status(lambda now: link_of(now, "src", "r1")["snr_db"] > 20, "the distance's SNR")


def await_outcome(run, outcome, **columns):
    """Waits for five frames in a row that end so, from now on."""
    first = run.ctl.json("status")["next_frame"]
    wanted = {"outcome": outcome, **columns}.items()

    def found():
        rows = run.frames()[first:][-5:]
        return len(rows) == 5 and all(wanted <= row.items() for row in rows)

    wait_until(found, f"frames that end as {outcome}, with {columns}")


def test_a_relay_is_added_given_each_scheme_and_removed(background, page, tmp_path):
    run, site = run_with_monitor(background, TOPOLOGIES / "direct.yaml", UNHELPED)
    page.open(site)
    page.await_text("#outage", lambda text: text.startswith(("9", "100")))
    page.find("[aria-controls=add-tab]").click()
    assert not page.find("#own-daemon").is_displayed()
    for name, fault in [("dst", "a node 'dst' already"), ("<b>.x", "only letters")]:
        page.find("#new-name").send_keys(name, Keys.ENTER)
        assert fault in page.text("#new-fault")
        page.find("#new-name").clear()
    page.find("#add-relay").click()

    # The relay's link starts like the source's, which is too weak for it too.
    page.await_text("#node-facts", lambda text: "helps src" in text)
    page.await_text("#node-errors td:nth-child(3)", lambda text: text.startswith(("9", "100")))
    run.ctl("link", "src", "r1", "snr_db=8")
    await_outcome(run, "delivered")
    checked = bilayer_json("check", run.results / "topology.yaml", "--frame", 10**6)
    code, [parity] = checked["codes"]["main"], checked["nodes"]["r1"]["bins"]
    facts = facts_of(page)
    assert facts["Code"] == f"main: {code['length']:,} bits, {code['payload_bits']:,} of payload"
    assert facts["Rate"] == f"{code['rate']:.3g}"
    assert facts["Sends bins"] == f"{parity['bits']} bits (layer {parity['layer']}, parity)"
    page.click_node("dst")
    page.await_text("#node-errors", lambda text: text.startswith("src at dst"))

    page.click_node("r1")
    for scheme, kind in [
        ("repeat", "radio"),
        ("redundancy", "radio"),
        ("amplify", "radio"),
        ("message", "digital"),  # as the link was at first
        ("quantize", "digital"),
        ("rateless", "digital"),
        ("parity", "digital"),
    ]:
        page.choose("#node-controls select", scheme)
        page.await_text('.node[data-node="r1"] .role', lambda text, scheme=scheme: text == scheme)
        assert link_of(run.ctl.json("status"), "r1", "dst")["kind"] == kind
        await_outcome(run, "delivered")

    page.find("#remove-relay").click()
    wait_until(lambda: len(page.boxes(".node")) == 2, "r1 to leave")
    await_outcome(run, "outage", cause="dest_failed")
    assert page.errors() == []
    run.stop()
    frames, again = len(run.frames()), tmp_path / "again"
    bilayer("simulate", run.results / "topology.yaml", "--frames", frames, "--out", again)
    assert outcomes(again) == outcomes(run.results)


def test_without_run_the_page_says_how_to_start_a_new_relay(daemons, background, page, tmp_path):
    testbed = daemons(TOPOLOGIES / "direct.yaml", UNHELPED).start_all()
    site = start_monitor(background, testbed)
    page.open(site)
    page.await_text("#state", lambda text: text == "Live")
    page.find("[aria-controls=add-tab]").click()
    assert "You must start the new relay's daemon yourself" in page.find("#own-daemon").text
    page.choose("#new-scheme", "amplify")
    address = f"127.0.0.1:{testbed.reserve_port()}"
    page.find("#new-address").send_keys(address)
    page.find("#add-relay").click()
    wait_until(lambda: "No daemon runs for r1" in page.find("#no-daemon").text, "the advice")
    assert f"--node r1 --listen {address}" in page.find("#no-daemon").text
    testbed.await_frames(3, cause="relay_down")

    with tarfile.open(page.download()) as archive:
        topology = tmp_path / "topology.yaml"
        topology.write_bytes(archive.extractfile("bilayer-results/topology.yaml").read())
    bilayer("keys", topology, "--out", testbed.keys)
    words = [BIN / "bilayer-relay", "--config", testbed.topology, *settings(testbed.values)]
    words += ["--keys", testbed.keys, "--join", "--node", "r1", "--listen", address]
    testbed.processes["r1"] = subprocess.Popen(words)
    testbed.await_frames(5, outcome="delivered")
    wait_until(lambda: not page.find("#no-daemon").is_displayed(), "the advice to go")


def test_a_links_colour_allows_for_the_codes_length(background, page):
    run, site = run_with_monitor(background, TOPOLOGIES / "direct.yaml", UNHELPED)
    threshold_db = link_of(run.ctl.json("status"), "src", "dst")["threshold_db"]
    page.open(site)
    # At this length the best code needs 0.44 dB more than an endless one.
    for above_db, state, margin in [(0.6, "up", "+0.16"), (0.2, "weak", "−0.24")]:
        run.ctl("link", "src", "dst", f"snr_db={threshold_db + above_db}")
        page.await_text(f".tag.{state}", lambda text, margin=margin: f"({margin})" in text)
        assert page.find(f".edge.{state}")


def test_a_link_is_switched_off(background, page):
    run, site = run_with_monitor(background, TOPOLOGIES / "direct.yaml", UNHELPED)
    page.open(site)
    page.await_text("#state", lambda text: text == "Live")
    page.find('input[name="nodes.src.to.dst.down"]').click()
    run.ctl.await_status(lambda now: link_of(now, "src", "dst")["down"], "the link to go down")
