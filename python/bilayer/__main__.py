"""`python -m bilayer` is the `bilayer` command."""

from ._native_files import bilayer

bilayer()
