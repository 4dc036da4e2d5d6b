"""Records what the release in BILAYER_BIN does. `scripts/test-releases` runs this."""

import argparse
import contextlib
import os
import shutil
import sys
import tempfile
from pathlib import Path

import facts
import probes
from harness import bilayer, settings
from live import PATIENT
from probes import DESIGN, FADED, SINGLE_RELAY, SWEEP, SWEPT

QUICK_FRAMES = 6
# Past the end of a superposition group, and past the last event of on-demand.yaml.
FULL_FRAMES = {"on-demand": 210, "short-frames": 1000}
USUAL_FULL_FRAMES = 60


def make_files(source):
    """Writes into the working folder one of each kind of file that a user keeps."""
    for name in ("topologies", "ensembles"):
        shutil.copytree(source / "deploy" / name, name)
    bilayer(*DESIGN, "--rates", 0.5, "--out", "designed.yaml")
    bilayer("code", "build", "short", "--length", 4000, "--out", "short.code")
    bilayer("code", "export", "short.code", "--out", "short.qc")
    bilayer("code", "export", "short", "--length", 1000, "--out", "small.alist")
    bilayer("keys", SINGLE_RELAY, "--out", "keys")
    for command, out in [("simulate", "simulated"), ("run", "live")]:
        bilayer(command, SINGLE_RELAY, *settings(FADED | PATIENT), "--frames", 12, "--out", out)
    for name in ("on-demand", "superposition"):
        short = settings({"codes.main.length": 4000})
        bilayer("simulate", f"topologies/{name}.yaml", *short, "--frames", 6, "--out", name)
    bilayer(*SWEEP, "--vary", f"{SWEPT}=2,6", "--out", "sweep")
    # Leave the second point as a kill after five frames would.
    for name in ("point.json", "summary.json"):
        Path("sweep/point-002", name).unlink()
    journal = Path("sweep/point-002/frames.csv")
    journal.write_text("".join(journal.read_text().splitlines(keepends=True)[:6]))


def record(source, folder, full, scratch):
    (folder / "files").mkdir(parents=True)
    with contextlib.chdir(folder / "files"):
        make_files(source)

    def observe(name, probe, *arguments):
        path = folder / "facts" / f"{name}.json"
        path.parent.mkdir(parents=True, exist_ok=True)
        with contextlib.chdir(shutil.copytree(folder / "files", scratch / "work" / name)):
            facts.save(path, probe(*arguments))

    for probe in probes.FULL if full else probes.QUICK:
        observe(probe.__name__, probe)
    for path in sorted((folder / "files" / "topologies").iterdir()):
        frames = FULL_FRAMES.get(path.stem, USUAL_FULL_FRAMES) if full else QUICK_FRAMES
        observe(f"topologies/{path.stem}", probes.topology, f"topologies/{path.name}", frames)
    for path in filter(Path.is_file, folder.rglob("*")):
        if any(bytes(place) in path.read_bytes() for place in (source, scratch)):
            sys.exit(f"{path.relative_to(folder)} holds a path of this machine")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path, help="the release's source tree")
    parser.add_argument("out", type=Path, help="the folder to make")
    parser.add_argument("--full", action="store_true", help="more frames, and the slow probes")
    options = parser.parse_args()
    if options.out.exists():
        sys.exit(f"{options.out} exists. Remove it first, to record it again.")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        os.environ["BILAYER_RUNTIME_DIR"] = str(scratch / "runtime")
        record(options.source.resolve(), scratch / "release", options.full, scratch)
        shutil.move(scratch / "release", options.out)


if __name__ == "__main__":
    main()
