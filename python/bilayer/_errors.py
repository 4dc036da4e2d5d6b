"""What the library's statuses and the programs' exit statuses become."""

BAD_INPUT = 2  # in both


class Error(RuntimeError):
    """A run or a call failed."""


class InputError(Error, ValueError):
    """An argument, a topology or a file is wrong. The message says how to fix it."""
