"""The programs, the library and its header, which the package carries in _native/."""

import os
import signal
import sys
from typing import NoReturn

FOLDER = os.path.join(os.path.dirname(os.path.abspath(__file__)), "_native")
HEADER = os.path.join(FOLDER, "include", "bilayer", "bilayer.h")
LIBRARY = os.path.join(FOLDER, "lib", "libbilayer.so.1")


def program(name: str) -> str:
    return os.path.join(FOLDER, "bin", name)


def _become(name: str) -> NoReturn:
    for ignored_by_python in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(ignored_by_python, signal.SIG_DFL)
    os.execv(program(name), [name, *sys.argv[1:]])


# The commands that pip installs.
def bilayer() -> NoReturn:
    _become("bilayer")


def source() -> NoReturn:
    _become("bilayer-source")


def relay() -> NoReturn:
    _become("bilayer-relay")


def dest() -> NoReturn:
    _become("bilayer-dest")
