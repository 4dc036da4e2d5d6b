"""LDPC codes and a testbed for coded relaying. docs/python.md is the guide."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._code import Code, Decoded
    from ._errors import Error, InputError
    from ._experiments import Interrupted, simulate, sweep
    from ._library import __version__
    from ._modem import add_noise, demap, modulate, snr_from_ebn0
    from ._plot import IEEE_STYLE, plot
    from ._results import Run, Sweep, load
    from ._testbed import Testbed

__all__ = [
    "IEEE_STYLE",
    "Code",
    "Decoded",
    "Error",
    "InputError",
    "Interrupted",
    "Run",
    "Sweep",
    "Testbed",
    "__version__",
    "add_noise",
    "demap",
    "load",
    "modulate",
    "plot",
    "simulate",
    "snr_from_ebn0",
    "sweep",
]

# Each is loaded at its first use, so that the commands start without NumPy or Matplotlib.
_NAMES = {
    "_code": ("Code", "Decoded"),
    "_errors": ("Error", "InputError"),
    "_experiments": ("Interrupted", "simulate", "sweep"),
    "_library": ("__version__",),
    "_modem": ("add_noise", "demap", "modulate", "snr_from_ebn0"),
    "_plot": ("IEEE_STYLE", "plot"),
    "_results": ("Run", "Sweep", "load"),
    "_testbed": ("Testbed",),
}

if not TYPE_CHECKING:  # a type checker would take any misspelt name for granted

    def __getattr__(name):
        for module, names in _NAMES.items():
            if name in names:
                globals()[name] = getattr(import_module(f".{module}", __name__), name)
                return globals()[name]
        raise AttributeError(f"module 'bilayer' has no attribute '{name}'")

    def __dir__():
        return __all__
