"""Runs the built programs as a user would. BILAYER_BIN names their folder."""

import csv
import json
import os
import subprocess
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("BILAYER_BIN", ROOT / "build" / "bin")).resolve()
TOPOLOGIES = ROOT / "deploy" / "topologies"
SAMPLES = ROOT / "tests" / "samples"
SHARED_MATRICES = ROOT.parent / "shared" / "matrices"
SINGLE_RELAY = TOPOLOGIES / "single-relay.yaml"
# Makes single-relay.yaml quick. The destination still needs the relay, and with it never fails.
SMALL = {
    "codes.main.ensemble": "short",
    "codes.main.length": 4000,
    "nodes.src.to.r1.snr_db": 6,
    "nodes.src.to.dst.snr_db": 2.3,
}


def bilayer(*words, status=0, timeout=240, **options):
    """Runs `bilayer` and checks its exit status."""
    done = subprocess.run(
        [BIN / "bilayer", *map(str, words)],
        capture_output=True,
        text=True,
        timeout=timeout,
        check=False,
        **options,
    )
    assert done.returncode == status, done.stderr
    return done


def bilayer_json(*words, **options):
    return json.loads(bilayer(*words, "--json", **options).stdout)


def settings(values):
    """Turns {key: value} into --set flags."""
    return [word for key, value in values.items() for word in ("--set", f"{key}={value}")]


def read_frames(folder):
    """The whole rows of FOLDER/frames.csv, which may be being written or not be there yet."""
    path = Path(folder) / "frames.csv"
    text = path.read_text() if path.exists() else ""
    return list(csv.DictReader(text[: text.rfind("\n") + 1].splitlines()))


def outcomes(folder):
    """Each frame's record without its times, and without the iterations that depend on them."""
    return [
        {key: value for key, value in row.items() if not key.endswith(("_ms", ".iterations"))}
        for row in read_frames(folder)
    ]


def wait_until(condition, what, timeout=60):
    """Returns the condition's first true value. The timeout only ends a hang."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)
    return value
