"""Runs calls into the library on other threads, so that the caller stays open to Ctrl-C."""

import operator
import os
import threading
from collections.abc import Callable

from ._errors import InputError

# In bits times passes over them. Less than this takes about as long as a thread needs to start.
_BRIEF_WORK = 1_000_000
_BITS_AT_ONCE = 1_000_000  # fills the decoder's lanes, and still ends soon after a Ctrl-C


def on_threads(task: Callable[[int], None], count: int, threads: int) -> None:
    """Calls task(0) to task(count - 1). After an error or a Ctrl-C, no further one starts.

    A call that is under way at a Ctrl-C ends in the background. The threads are new each time,
    since a pool would not survive a fork.
    """
    waiting = list(reversed(range(count)))
    errors: list[Exception] = []
    lock = threading.Lock()

    def work() -> None:
        while not errors:
            with lock:
                if not waiting:
                    return
                index = waiting.pop()
            try:
                task(index)
            except Exception as error:
                errors.append(error)

    workers = [threading.Thread(target=work, daemon=True) for _ in range(min(threads, count))]
    try:
        for worker in workers:
            worker.start()
        for worker in workers:
            worker.join()
    finally:
        with lock:
            waiting.clear()
    if errors:
        raise errors[0]


def in_slices(
    task: Callable[[slice], None], frames: int, bits: int, passes: int, threads: int | None
) -> None:
    """Shares out `frames` frames of `bits` bits each."""
    threads = len(os.sched_getaffinity(0)) if threads is None else operator.index(threads)
    if threads < 1:
        raise InputError(f"threads must be at least 1, or None for all cores, not {threads}")
    if frames * bits * passes < _BRIEF_WORK or not frames:
        task(slice(0, frames))
        return
    rounds = -(-frames * bits // (_BITS_AT_ONCE * threads))
    size = -(-frames // (rounds * threads))
    on_threads(lambda i: task(slice(i * size, (i + 1) * size)), -(-frames // size), threads)
