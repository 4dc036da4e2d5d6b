"""Runs `bilayer`, and keeps each result so that an interrupted measurement can go on."""

import hashlib
import json
import os
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
ITERATIONS = 300

Json = dict[str, Any]


@dataclass
class Table:
    """The result of one part, with the targets that it misses."""

    header: list[str]
    rows: list[list[str]] = field(default_factory=list)
    misses: list[str] = field(default_factory=list)

    def add(self, *cells: object, met: bool) -> None:
        row = [str(cell) for cell in cells]
        self.rows.append([*row, "yes" if met else "**no**"])
        if not met:
            self.misses.append(", ".join(row))

    def markdown(self) -> str:
        header = [*self.header, "Met"]
        lines = ["| " + " | ".join(row) + " |" for row in [header, *self.rows]]
        return "\n".join([lines[0], "|" + "---|" * len(header), *lines[1:]]) + "\n"


def network(code: Json, dest: Json, relay: Json | None = None, forward: str | None = None) -> Json:
    """A source and a destination, and a relay if its link is given."""
    nodes: Json = {
        "src": {"role": "source", "code": "main", "to": {"dst": dest}},
        "dst": {"role": "dest"},
    }
    if relay:
        nodes["src"]["to"]["r1"] = relay
        nodes["r1"] = {"role": "relay", "helps": "src", "to": {"dst": {"digital": True}}}
        if forward:
            nodes["r1"]["forward"] = forward
    decoder = {"iterations": ITERATIONS}
    return {"version": 1, "seed": 1, "codes": {"main": code}, "nodes": nodes, "decoder": decoder}


def dest_decodes(summary: Json) -> Json:
    decodes: Json = summary["nodes"]["dst"]["decodes"]["src"]
    return decodes


class Runner:
    def __init__(self, program: Path, folder: Path, threads: int | None, reuse: bool) -> None:
        self.program = program
        self.folder = folder
        self.threads = ["--threads", str(threads)] if threads else []
        self.reuse = reuse
        self.build = hashlib.sha256(program.read_bytes()).hexdigest()
        (folder / "runs").mkdir(parents=True, exist_ok=True)

    def remembered(self, request: object, measure: Callable[[], Json]) -> Json:
        key = hashlib.sha256(json.dumps(request, sort_keys=True).encode()).hexdigest()[:20]
        path = self.folder / "runs" / f"{key}.json"
        kept: Json = json.loads(path.read_text()) if path.exists() else {}
        if not kept or not (self.reuse or kept["build"] == self.build):
            kept = {"request": request, "build": self.build, "result": measure()}
            draft = path.with_suffix(f".{os.getpid()}")
            draft.write_text(json.dumps(kept))
            draft.replace(path)
        result: Json = kept["result"]
        return result

    def call(self, *words: str, topology: Json | None = None) -> Json:
        path = self.folder / f"topology.{os.getpid()}.yaml"
        path.write_text(json.dumps(topology))
        try:
            done = subprocess.run(
                [self.program, *words, *([path] if topology else []), "--json"],
                capture_output=True,
                text=True,
                check=False,
                env={**os.environ, "BILAYER_CACHE": str(self.folder / "cache")},
            )
        finally:
            path.unlink()
        if done.returncode:
            sys.exit(f"bilayer {' '.join(words)} failed: {done.stderr}")
        report: Json = json.loads(done.stdout)
        if not report.get("complete", True):
            sys.exit("a simulation was stopped; run the same command to go on")
        return report

    def check(self, topology: Json) -> Json:
        return self.remembered(["check", topology], lambda: self.call("check", topology=topology))

    def simulate(self, topology: Json, frames: int, errors: int | None = None) -> Json:
        return self.summary(topology, frames, *(["--errors", str(errors)] if errors else []))

    def rare(self, topology: Json, precision: float) -> Json:
        return self.summary(topology, 100_000, "--rare", "--precision", str(precision))

    def summary(self, topology: Json, frames: int, *flags: str) -> Json:
        words = ["simulate", "--frames", str(frames), *flags]

        def measure() -> Json:
            summary = self.call(*words, *self.threads, topology=topology)
            code, links = topology["codes"]["main"], topology["nodes"]["src"]["to"]
            print(*code.values(), links, summary["frames"], file=sys.stderr)
            return summary

        return self.remembered([words, topology], measure)
