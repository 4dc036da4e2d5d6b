"""Runs the built programs as a user would. BILAYER_BIN names their folder."""

import json
import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("BILAYER_BIN", ROOT / "build" / "bin")).resolve()
TOPOLOGIES = ROOT / "deploy" / "topologies"
SAMPLES = ROOT / "tests" / "samples"
SHARED_MATRICES = ROOT.parent / "shared" / "matrices"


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
