"""What the errors and warnings of the library and the programs become."""

import sys
import warnings

BAD_INPUT = 2  # in both


class Error(RuntimeError):
    """A run or a call failed."""


class InputError(Error, ValueError):
    """An argument, a topology or a file is wrong. The message says how to fix it."""


def warn(text: str) -> None:
    """Blames the first caller outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, stacklevel=level)
