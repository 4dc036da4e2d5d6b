"""One run of the `bilayer` tool, which cannot outlive this process."""

import json
import os
import signal
import subprocess
import tempfile
import threading
from collections.abc import Callable, Sequence
from typing import Any

from . import _native_files
from ._errors import BAD_INPUT, Error, InputError, warn

_PROGRESS = "bilayer: progress: "
_LOOK_EVERY_S = 0.1
_PATIENCE_S = 90  # for an orderly end; the tool itself gives a recorder a minute


class Command:
    """Starts `bilayer WORDS --json`.

    Linux ends the tool when the thread that started it ends, and the tool's daemons end with the
    tool. So each command has a thread of its own, which lives until the tool has ended or this
    process dies. That thread also collects the log.
    """

    def __init__(self, words: Sequence[str]) -> None:
        self.log: list[str] = []
        self.progress = ""
        self.answer: Any = None
        self._warned = 0
        self._ended = threading.Event()
        self._refusal: Exception | None = None
        started = threading.Event()
        threading.Thread(target=self._keep, args=(words, started), daemon=True).start()
        started.wait()
        if self._refusal:
            raise Error(f"cannot start the bilayer tool: {self._refusal}") from self._refusal

    def _keep(self, words: Sequence[str], started: threading.Event) -> None:
        try:
            output = tempfile.TemporaryFile()
            self.process = subprocess.Popen(
                [_native_files.program("bilayer"), *words, "--json"],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.PIPE,
                env={**os.environ, "BILAYER_PARENT": str(os.getpid()), "BILAYER_PROGRESS": "1"},
                start_new_session=True,  # a Ctrl-C reaches it once, through `stop`
                errors="replace",
            )
        except (OSError, ValueError) as error:
            self._refusal = error
            return
        finally:
            started.set()
        try:
            with self.process, output:
                for line in self.process.stderr or ():
                    if line.startswith(_PROGRESS):
                        self.progress = line.removeprefix(_PROGRESS).rstrip()
                    else:
                        self.log.append(line.rstrip())
                self.process.wait()
                output.seek(0)
                self.answer = json.loads(output.read())
        except ValueError:
            pass  # it failed before it had an answer; `result` says why
        finally:
            self._ended.set()

    @property
    def running(self) -> bool:
        return not self._ended.is_set()

    def wait(self, show: Callable[[str], None] = lambda progress: None) -> None:
        """Waits for the end, and passes on the progress and the warnings meanwhile."""
        while not self._ended.wait(_LOOK_EVERY_S):
            show(self.progress)
            self.pass_on_warnings()

    def interrupt(self) -> None:
        self.process.send_signal(signal.SIGINT)

    def stop(self) -> None:
        """Ends it as Ctrl-C does, with its results so far. A further Ctrl-C kills it."""
        try:
            self.interrupt()
            self._ended.wait(_PATIENCE_S)
        finally:
            self.process.kill()

    def pass_on_warnings(self) -> None:
        while self._warned < len(self.log):
            speaker, _, text = self.log[self._warned].partition(": warning: ")
            self._warned += 1
            if text:
                warn(text if speaker == "bilayer" else f"{speaker}: {text}")

    def result(self) -> Any:
        """The answer of a command that has ended, or its error."""
        self.pass_on_warnings()
        status = self.process.returncode
        if status == 0 and self.answer is not None:
            return self.answer
        errors = [line.replace("error: ", "", 1) for line in self.log if ": error: " in line]
        text = "\n".join(line.removeprefix("bilayer: ") for line in errors or self.log[-5:])
        if not errors:
            text = f"the bilayer tool ended with status {status}\n{text}".strip()
        raise (InputError if status == BAD_INPUT else Error)(text)


def ask(*words: str) -> Any:
    """Runs a brief command, and returns its JSON."""
    command = Command(words)
    try:
        command.wait()
    finally:
        command.stop()
    return command.result()
