"""`bilayer monitor`: its API, metrics and guards."""

import json
import math
import re
import socket
import subprocess
import tarfile
from urllib.request import urlopen

import pytest
import yaml
from harness import SINGLE_RELAY, bilayer, settings, wait_until
from live import PACED, RELAY_SNR, flags_of, free_address, link_of, run_with_monitor

RELAY_OFF = {"set": {"nodes.r1.down": True}}


def read_metrics(site):
    """The samples by name and labels, once promtool has passed them."""
    text = site.request("GET", "/metrics").text
    words = ["promtool", "check", "metrics"]
    checked = subprocess.run(words, input=text, capture_output=True, text=True, check=False)
    assert (checked.returncode, checked.stdout + checked.stderr) == (0, "")
    samples = [line.rsplit(" ", 1) for line in text.splitlines() if not line.startswith("#")]
    return {name.removeprefix("bilayer_"): float(value) for name, value in samples}


def test_the_api_and_the_metrics_follow_a_change(background):
    run, site = run_with_monitor(background, SINGLE_RELAY, PACED)
    made = json.loads(site.change({"set": {RELAY_SNR: -5}}).text)
    status = site.await_status(lambda status: status["frames"]["outage"] >= 10, "outage")
    assert status["frames"]["delivered"] == made["frame"]
    assert link_of(status, "src", "r1")["state"] == "weak"

    metrics = read_metrics(site)
    lost = metrics['outages_total{cause="relay_failed"}']
    assert metrics["frames_total"] == made["frame"] + lost
    assert metrics["delivered_frames_total"] == metrics["latency_seconds_count"] == made["frame"]
    stages = sum(value for name, value in metrics.items() if name.startswith("stage_seconds"))
    assert stages == pytest.approx(metrics["latency_seconds_sum"])
    assert metrics['link_snr_decibels{from="src",to="r1"}'] == -5
    assert metrics['decode_failures_total{node="r1",sender="src"}'] == lost

    points = site.get("/api/history")["points"]
    assert points[-1]["ci95"][0] <= points[-1]["outage"] <= points[-1]["ci95"][1]
    later = site.get(f"/api/history?after={points[0]['time_ms']}")["points"]
    assert later[: len(points) - 1] == points[1:]

    (heard,) = wait_until(lambda: site.get("/api/samples?node=dst")["links"], "samples")
    step = (heard["high"] - heard["low"]) / len(heard["counts"])
    power = sum(n * (heard["low"] + (i + 0.5) * step) ** 2 for i, n in enumerate(heard["counts"]))
    # 4,000 samples give this power a deviation of 1.8%.
    assert power / sum(heard["counts"]) == pytest.approx(1 + math.pow(10, -0.23), rel=0.1)

    run.stop()
    with pytest.raises(ConnectionRefusedError):
        site.get("/healthz")


def test_changes_need_the_token_and_the_own_page(background):
    run, site = run_with_monitor(background, SINGLE_RELAY, PACED)
    assert run.ctl("token").stdout.strip() == site.token
    for code, response in [
        (401, site.request("POST", "/api/change", json.dumps(RELAY_OFF))),
        (401, site.change(RELAY_OFF, Authorization=f"Bearer {site.token[:-1]}")),
        (401, site.change(RELAY_OFF, Authorization=f"Bearer {'0' * 32}")),
        (403, site.change(RELAY_OFF, Origin="http://other.example")),
        (403, site.change(RELAY_OFF, Origin="null")),
        (403, site.change(RELAY_OFF, Host="other.example", Origin="http://other.example")),
        (403, site.request("GET", "/api/status", Host=f"127.0.0.1.other.example:{site.port}")),
        (401, site.request("POST", "/api/reset")),
        (403, site.request("POST", "/api/reset", Origin="http://other.example")),
        (405, site.request("GET", "/api/reset")),
        (405, site.request("GET", "/api/change")),
        (405, site.request("OPTIONS", "/api/change", Origin="http://other.example")),
        (400, site.change({"set": {RELAY_SNR: "<b>"}})),
        (400, site.change({"sett": {}})),
        (400, site.change([1])),
        (400, site.change({"set": {RELAY_SNR: " " * 70000}})),
        (400, site.request("GET", "/api/samples?node=nobody")),
        (400, site.request("GET", "/api/history?after=then")),
        (404, site.request("GET", "/../topology.yaml")),
    ]:
        assert response.status == code, response.text
        assert json.loads(response.text)["error"]
        assert response.getheader("Access-Control-Allow-Origin") is None
    status = run.ctl.json("status")
    assert (status["change_count"], status["reset"]) == (0, None)

    page = site.request("GET", "/", Host=f"localhost:{site.port}")
    assert "frame-ancestors 'none'" in page.getheader("Content-Security-Policy")
    assert site.token not in page.text
    for path in re.findall(r'(?:src|href)="([^"]+)"', page.text):
        assert site.request("GET", f"/{path}").status == 200
    assert site.change(RELAY_OFF, Origin=site.url.rstrip("/")).status == 200


def test_it_outlives_the_daemons(daemons, background):
    testbed = daemons(SINGLE_RELAY, PACED)
    with free_address() as address:
        flags = ["--listen", address, "--allow-host", "lab.example", *flags_of(testbed)]
        monitor = background("monitor", SINGLE_RELAY, *flags)
        site = monitor.site()
    assert site.request("GET", "/api/status", Host="lab.example").status == 503
    assert read_metrics(site) == {"up": 0}
    assert site.request("GET", "/api/download").status == 503

    testbed.start_all()
    site.await_status(lambda status: status["next_frame"] > 0, "frames")
    assert site.change({"set": {RELAY_SNR: 7}}).status == 200
    site.await_status(lambda status: status["change_count"] == 1, "the change")
    for name in ("dst", "src"):
        testbed.kill(name)
        wait_until(lambda name=name: name == "src" or not site.get("/api/status"), "the loss")
        testbed.start(name)
        testbed.await_frames(5, outcome="delivered")
        pid = testbed.processes[name].pid
        site.await_status(
            lambda now, name=name, pid=pid: now["nodes"][name].get("pid") == pid, name
        )
    assert site.change(RELAY_OFF).status == 200
    status = site.await_status(lambda status: status["change_count"] == 2, "the second change")
    assert link_of(status, "src", "r1")["snr_db"] == 7

    # This monitor does not see the recorder's folder, so the daemons give it all that it sends.
    with tarfile.open(fileobj=urlopen(f"{site.url}api/download"), mode="r|") as archive:
        files = {member.name: archive.extractfile(member).read() for member in archive}
    assert json.loads(files.pop("bilayer-results/summary.json"))["frames"]["delivered"] >= 10
    events = yaml.safe_load(files.pop("bilayer-results/topology.yaml"))["events"]
    assert [event["set"] for event in events] == [{RELAY_SNR: 7}, RELAY_OFF["set"]]
    assert not files
    monitor.stop()


def test_a_taken_port_ends_the_run():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        words = ["run", SINGLE_RELAY, *settings(PACED), "--monitor", "--listen", address]
        assert f"cannot listen on {address}" in bilayer(*words, status=1).stderr
    assert "add --monitor" in bilayer("run", SINGLE_RELAY, "--listen", address, status=2).stderr
