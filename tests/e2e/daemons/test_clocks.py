"""Latency across machines. A time namespace gives a daemon a clock of its own."""

import subprocess

import pytest
from containers import succeeds
from harness import SINGLE_RELAY, SMALL

DAY_S = 86400


def test_latency_is_corrected_for_the_sources_clock(daemons, monkeypatch):
    shifted = ["unshare", "--time", f"--monotonic={DAY_S}", "--fork", "--kill-child"]
    if not succeeds(*shifted, "true"):
        pytest.skip("cannot make a time namespace")
    testbed = daemons(SINGLE_RELAY, SMALL | {"traffic.frames": 50, "nodes.r1.to.dst.delay_ms": 20})
    testbed.start("dst")
    testbed.start("r1")
    popen = subprocess.Popen
    with monkeypatch.context() as patch:
        patch.setattr(subprocess, "Popen", lambda words, **rest: popen(shifted + words, **rest))
        testbed.start("src")
    summary = testbed.summary()
    uncertainty = summary["clock_uncertainty_ms"]
    assert summary["frames"]["delivered"] == 50 and uncertainty > 0
    # No frame can beat the link's delay, and none took anything like the day between the clocks.
    assert all(20 - uncertainty <= float(row["latency_ms"]) < 120e3 for row in testbed.frames())
