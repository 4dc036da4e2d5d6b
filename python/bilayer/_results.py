"""Results folders, as dicts and DataFrames."""

from __future__ import annotations

import json
import os
import shutil
import tempfile
import weakref
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from ._command import ask
from ._errors import InputError
from ._text import operand

_FORMAT_VERSION = 1


class Scratch:
    """A temporary folder that goes with its last user. A forked child leaves it alone."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="bilayer-"))
        weakref.finalize(self, self._remove, self.path, os.getpid())

    @staticmethod
    def _remove(path: Path, owner: int) -> None:
        if os.getpid() == owner:
            shutil.rmtree(path, ignore_errors=True)

    def __reduce__(self) -> Any:
        raise TypeError("results in a temporary folder cannot be pickled; give the run an out=")


def _read(path: Path) -> dict[str, Any]:
    try:
        contents: dict[str, Any] = json.loads(path.read_bytes())
        newer = contents["version"] > _FORMAT_VERSION
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} is damaged, or bilayer did not write it") from error
    if newer:
        raise InputError(f"{path} is from a newer bilayer; use that one")
    return contents


class Results:
    """What runs and sweeps share: a folder, and a name for their curve."""

    def __init__(self, folder: Path, label: str | None, scratch: Scratch | None) -> None:
        self.folder = folder.absolute()
        self.label = label or folder.resolve().name
        self._scratch = scratch

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Copies the results into a new folder, for `load` and `bilayer report`."""
        shutil.copytree(self.folder, folder)


class Run(Results):
    """One simulation or live run. docs/measurement.md explains each field and column."""

    def __init__(
        self,
        folder: Path,
        summary: dict[str, Any],
        label: str | None = None,
        scratch: Scratch | None = None,
    ) -> None:
        super().__init__(folder, label, scratch)
        self.summary = summary

    @cached_property
    def frames(self) -> pd.DataFrame:
        """A row for each frame, as in frames.csv."""
        # Only an empty cell is unknown: a node may be called NA, or 1.
        words = {"outcome": "category", "cause": "category", "node": "category"}
        parts = [
            pd.read_csv(path, dtype=words, keep_default_na=False, na_values=[""], low_memory=False)
            for path in [*sorted(self.folder.glob("frames-*.csv")), self.folder / "frames.csv"]
        ]
        return parts[0] if len(parts) == 1 else pd.concat(parts, ignore_index=True)

    def __repr__(self) -> str:
        frames = self.summary["frames"]
        return f"<bilayer.Run {self.label!r}: {frames['sent']} frames, {frames['outage']} outage>"


class Sweep(Results):
    """The complete points of a sweep."""

    def __init__(
        self, folder: Path, label: str | None = None, scratch: Scratch | None = None
    ) -> None:
        super().__init__(folder, label, scratch)
        planned = len(_read(folder / "sweep.json")["points"])
        paths = (folder / f"point-{number:03}/point.json" for number in range(1, planned + 1))
        self.runs = [
            Run(path.parent, _read(path), None, scratch) for path in paths if path.exists()
        ]
        self.complete = len(self.runs) == planned

    @cached_property
    def points(self) -> pd.DataFrame:
        """A row for each point: the varied keys, then the summary's fields by their dotted paths.

        `outage.low` and `outage.high` are the ends of the 95% interval.
        """
        rows = []
        for run in self.runs:
            row = {**run.summary["values"], **run.summary}
            for bulky in ("values", "distributions", "network"):
                row.pop(bulky, None)
            low, high = row["outage"]["ci95"] or (None, None)
            rows.append({**row, "outage": {**row["outage"], "low": low, "high": high}})
        return pd.json_normalize(rows)

    def __repr__(self) -> str:
        state = "" if self.complete else ", incomplete"
        return f"<bilayer.Sweep {self.label!r}: {len(self.runs)} points{state}>"


def load(folder: str | os.PathLike[str]) -> Run | Sweep:
    """Reads the `out` folder of a run, a simulation or a sweep, even of one that was killed."""
    path = Path(folder)
    if (path / "sweep.json").exists():
        return Sweep(path)
    return Run(path, ask("summary", operand(path)))
