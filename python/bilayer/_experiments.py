"""`simulate` and `sweep`: the commands of those names, with a progress bar."""

from __future__ import annotations

import os
import re
import sys
import warnings
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from ._command import Command
from ._errors import InputError
from ._results import Run, Scratch, Sweep
from ._text import assignments, operand, options, to_json, to_word

Topology = str | os.PathLike[str] | Mapping[str, Any]
Settings = Mapping[str, Any]
Folder = str | os.PathLike[str]
Outcome = TypeVar("Outcome", Run, Sweep)

_PROGRESS = re.compile(r"(?:(.*): )?(\d+)(?: of (\d+))? frames,? ?(.*)")


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a simulation or a sweep. `results` has what was done by then."""

    def __init__(self, results: Run | Sweep) -> None:
        super().__init__(f"the results so far are in {results.folder}")
        self.results = results


class Setup:
    """The words that name a topology, its settings and the results folder."""

    def __init__(self, topology: Topology, settings: Settings | None, out: Folder | None) -> None:
        self.scratch = Scratch()
        self.folder = self.scratch.path / "results" if out is None else Path(out)
        self.label = None if out is not None else "measured"
        changes = assignments({} if settings is None else settings)
        if isinstance(topology, Mapping):
            name = str(self.scratch.path / "topology.yaml")
            Path(name).write_text(to_json({"version": 1, **topology}), encoding="utf-8")
            # Paths in a file count from the file, but those in a --set from the working folder.
            with_paths = [key for key in ("codes", "nodes", "traffic") if key in topology]
            changes = assignments({key: topology[key] for key in with_paths}) + changes
        elif isinstance(topology, str | os.PathLike):
            name = operand(topology)
            self.label = self.label and Path(name).stem
        else:
            raise TypeError(f"a topology is a name, a path or a dict, not {topology!r}")
        self.words = [name, *(f"--set={change}" for change in changes), f"--out={self.folder}"]
        self.kept = self.scratch if out is None else None


class _Bar:
    """Shows the tool's lines of progress. It appears with the first one."""

    def __init__(self, wanted: bool | None) -> None:
        watched = "ipykernel" in sys.modules or (sys.stderr and sys.stderr.isatty())
        self._wanted = watched if wanted is None else wanted
        self._bar: Any = None
        self._point: str | None = None

    def show(self, progress: str) -> None:
        if not self._wanted or not (found := _PROGRESS.match(progress)):
            return
        point, done, total, rest = found.groups()
        if self._bar is None:
            with warnings.catch_warnings():  # a notebook without widgets gets the text bar
                warnings.simplefilter("ignore")
                from tqdm.auto import tqdm
            self._bar = tqdm(total=total and int(total), desc=point, unit=" frames", leave=False)
        elif point != self._point:
            self._bar.set_description(point, refresh=False)
            self._bar.reset(total=total and int(total))
        self._point = point
        self._bar.set_postfix_str(rest, refresh=False)
        self._bar.update(int(done) - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


def _carry_out(words: list[str], progress: bool | None, read: Callable[[Any], Outcome]) -> Outcome:
    bar, command = _Bar(progress), Command(words)
    try:
        command.wait(bar.show)
    except KeyboardInterrupt:
        command.stop()
        if command.answer is None:
            raise
        raise Interrupted(read(command.answer)) from None
    finally:
        command.stop()
        bar.close()
    return read(command.result())


def simulate(
    topology: Topology,
    *,
    frames: int | None = None,
    errors: int | None = None,
    precision: float | None = None,
    rare: bool = False,
    set: Settings | None = None,
    out: Folder | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Run:
    """Runs a topology in virtual time, as `bilayer simulate` does, with the same options.

    `topology` is a shipped one's name, a path or a dict. `set` maps dotted keys to values, and None
    removes a key. Without `out`, the results live in a temporary folder for as long as the Run
    does. By default, `progress` shows a bar in a terminal or a notebook.
    """
    setup = Setup(topology, set, out)
    flags = options(frames=frames, errors=errors, precision=precision, rare=rare, threads=threads)
    return _carry_out(
        ["simulate", *setup.words, *flags],
        progress,
        lambda summary: Run(setup.folder, summary, setup.label, setup.kept),
    )


def _vary_option(keys: str, values: Iterable[Any] | str) -> str:
    if isinstance(values, str):  # as on the command line, such as "2:3:0.25"
        return f"--vary={keys}={values}"
    if not isinstance(values, Iterable) or isinstance(values, Mapping):
        raise TypeError(f"vary[{keys!r}] must be a list, a range or an array, not {values!r}")
    words = [to_word(value) for value in values]
    for word in words:
        if "," in word and not word.startswith(("{", "[")):
            raise InputError(f"vary[{keys!r}]: a value cannot have a comma, as {word!r} does")
    return f"--vary={keys}={','.join(words)}"


def sweep(
    topology: Topology,
    vary: Mapping[str, Iterable[Any] | str],
    *,
    together: bool = False,
    frames: int | None = None,
    errors: int | None = None,
    precision: float | None = None,
    rare: bool = False,
    live: bool = False,
    set: Settings | None = None,
    out: Folder | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Sweep:
    """Runs a topology at each value of some keys, as `bilayer sweep` does.

    `vary` maps keys to their values. Several entries make a grid, or move in step with `together`.
    With `out`, the same call resumes an interrupted sweep, and other values add points to it. The
    other arguments are as for `simulate`.
    """
    if not isinstance(vary, Mapping):
        raise TypeError("vary must be a dict, such as {'nodes.src.to.dst.snr_db': [2, 3]}")
    setup = Setup(topology, set, out)
    flags = options(frames=frames, errors=errors, precision=precision, rare=rare, threads=threads)
    flags += options(together=together, live=live)
    flags += [_vary_option(keys, values) for keys, values in vary.items()]
    return _carry_out(
        ["sweep", *setup.words, *flags],
        progress,
        lambda _: Sweep(setup.folder, setup.label, setup.kept),
    )
