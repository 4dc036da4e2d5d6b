"""A live network, steered from a script."""

from __future__ import annotations

import os
import re
import time
import weakref
from typing import Any

from ._command import Command, ask
from ._errors import Error
from ._experiments import Folder, Settings, Setup, Topology
from ._results import Run
from ._text import assignments, operand, options

_ASK_EVERY_S = 0.1


def _abandon(command: Command, owner: int, setup: Setup) -> None:
    """`setup` is here to keep the results folder until the run has ended."""
    if os.getpid() == owner:
        command.stop()


class Testbed:
    """Starts one daemon for each node, as `bilayer run` does, and returns once they answer.

    The arguments are as for `simulate`. `monitor=True` serves the dashboard at `url`. The daemons
    end with the `with` block, at `stop`, after the topology's last frame, or when Python dies.
    """

    __test__ = False  # pytest would collect it by its name

    def __init__(
        self,
        topology: Topology,
        *,
        frames: int | None = None,
        set: Settings | None = None,
        out: Folder | None = None,
        threads: int | None = None,
        monitor: bool = False,
        listen: str | None = None,
    ) -> None:
        self._setup = Setup(topology, set, out)
        flags = options(frames=frames, threads=threads, monitor=monitor, listen=listen)
        self._command = Command(["run", *self._setup.words, *flags])
        weakref.finalize(self, _abandon, self._command, os.getpid(), self._setup)
        try:
            # The tool shows progress from the recorder's first answer on.
            while self.running and not (self._command.progress and (self.url or not monitor)):
                time.sleep(_ASK_EVERY_S / 5)
            self._command.pass_on_warnings()
        except BaseException:
            self._command.stop()
            raise
        if not self.running:
            self._command.result()

    def __enter__(self) -> Testbed:
        return self

    def __exit__(self, kind: type[BaseException] | None, *details: object) -> None:
        self._command.stop()
        if kind is None:
            self._command.result()

    @property
    def running(self) -> bool:
        return self._command.running

    @property
    def url(self) -> str | None:
        """The dashboard's address, with its token."""
        found = re.search(r"open (http://\S+)", "\n".join(self._command.log))
        return found[1] if found else None

    def _control(self, *words: str) -> dict[str, Any]:
        if not self.running:
            self._command.result()
            raise Error("the run has ended; stop() gives its results")
        self._command.pass_on_warnings()
        return dict(ask("ctl", *words, f"--pid={self._command.process.pid}"))

    def status(self) -> dict[str, Any]:
        """The summary so far, with the recent figures, the nodes and the links."""
        return self._control("status")

    def set(self, settings: Settings) -> dict[str, Any]:
        """Changes dotted keys, all from one frame on. The answer's `frame` is that frame.

        None removes a key. A refused change raises InputError, and alters nothing.
        """
        return self._control("set", *assignments(settings))

    def apply(self, path: str | os.PathLike[str]) -> dict[str, Any]:
        """Moves to another topology, as `bilayer ctl apply` does. Relays may join or leave."""
        return self._control("apply", operand(path))

    def wait(self, frames: int | None = None, *, timeout: float | None = None) -> None:
        """Waits until the run has recorded `frames` frames in all, or until it ends."""
        deadline = None if timeout is None else time.monotonic() + timeout
        while self.running:
            try:
                if frames is not None and self.status()["next_frame"] >= frames:
                    return
            except Error:
                pass  # the recorder has gone, so the run is about to end
            if deadline is not None and time.monotonic() > deadline:
                raise TimeoutError(f"after {timeout} s the run is at: {self._command.progress}")
            time.sleep(_ASK_EVERY_S)
        self._command.result()

    def stop(self) -> Run:
        """Ends the run if it is still going, and returns its results."""
        self._command.stop()
        setup = self._setup
        return Run(setup.folder, self._command.result(), setup.label, setup.kept)
