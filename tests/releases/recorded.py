"""The recorded releases: the stored ones, and those that `scripts/test-releases` just made."""

import os
import shutil
from pathlib import Path

from harness import ROOT, SAMPLES

LINES = (ROOT / "scripts" / "releases.txt").read_text().splitlines()
NAMES = [f"release-{line.split()[0]}" for line in LINES if line and not line.startswith("#")]
STORED = [SAMPLES / name for name in NAMES]
# These also have `bin`, the release's programs, and `codes`, its cache.
FRESH = os.environ.get("BILAYER_RELEASES")
BUILT = [Path(FRESH, name) for name in NAMES] if FRESH else []


def label(release):
    return release.name.replace("release", "built" if release in BUILT else "stored")


def enter(release, tmp_path, monkeypatch):
    """Moves into a copy of the release's files."""
    monkeypatch.chdir(shutil.copytree(release / "files", tmp_path / "work"))
    for key in Path("keys").rglob("*.pem"):
        key.chmod(0o600)  # git does not keep the mode
