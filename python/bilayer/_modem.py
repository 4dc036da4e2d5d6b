"""Modulation, noise and demapping. Symbols have a mean energy of 1.

An SNR is the signal's power over the noise's in one real dimension, as `snr_db` in a topology. For
complex symbols that is Es/N0.
"""

import math
import operator
import secrets
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError
from ._library import Floats, bits_of, c_array, c_text, check, ffi, floats_of, frames_of, lib
from ._threads import in_slices


def _shape_of(modulation: str) -> tuple[int, type[np.inexact[Any]]]:
    """The bits of a symbol, and its type."""
    shape = ffi.new("unsigned[2]")
    check(lib.bilayer_modem_shape(c_text(modulation, "modulation"), shape, shape + 1))
    return shape[0], np.float32 if shape[1] == 1 else np.complex64


def _snr_rows(snr_db: ArrayLike, shape: tuple[int, ...]) -> Floats:
    """A row for each frame, with one value or one for each symbol."""
    given = frames_of(np.atleast_1d(snr_db), "snr_db", "iuf", None)
    width = 1 if given.shape[-1] == 1 else shape[-1]
    try:
        spread = np.broadcast_to(given, (*shape[:-1], width))
    except ValueError:
        raise InputError(
            f"snr_db must be a number, or have the shape {(*shape[:-1], 1)} or {shape}, "
            f"not {given.shape}"
        ) from None
    return floats_of(spread).reshape(math.prod(shape[:-1]), width)


def snr_from_ebn0(ebn0_db: float, rate: float, modulation: str = "bpsk") -> float:
    """The `snr_db` at which a code of this rate has this Eb/N0."""
    snr_db = ffi.new("double *")
    check(lib.bilayer_snr_from_ebn0(c_text(modulation, "modulation"), rate, ebn0_db, snr_db))
    return float(snr_db[0])


def modulate(words: ArrayLike, modulation: str = "bpsk") -> NDArray[Any]:
    """From (..., n) bits to symbols: real for "bpsk", complex for "qpsk", "16qam" and "64qam"."""
    given = bits_of(words, "words", None)
    (each, kind), n = _shape_of(modulation), given.shape[-1]
    frames = given.reshape(math.prod(given.shape[:-1]), n)
    symbols = np.empty((len(frames), -(-n // each)), kind)
    name = c_text(modulation, "modulation")

    def task(part: slice) -> None:
        arrays = c_array(frames[part]), c_array(symbols[part])
        check(lib.bilayer_modulate(name, len(frames[part]), n, *arrays))

    in_slices(task, len(frames), n, 1, None)
    return symbols.reshape(*given.shape[:-1], symbols.shape[-1])


def add_noise(symbols: ArrayLike, snr_db: ArrayLike, seed: int | None = None) -> NDArray[Any]:
    """The symbols with white Gaussian noise, which is complex if they are.

    `snr_db` is a number, or an array with one for each frame (..., 1) or each symbol. The same
    `seed` gives the same noise, so give each link its own.
    """
    given = frames_of(symbols, "symbols", "ifc", None)
    dimensions = 2 if given.dtype.kind == "c" else 1
    samples = np.array(given, np.complex64 if dimensions == 2 else np.float32, order="C")
    snr = _snr_rows(snr_db, samples.shape)
    seed = secrets.randbits(64) if seed is None else operator.index(seed)
    if not 0 <= seed < 2**64:
        raise InputError(f"seed must be from 0 to 2**64 - 1, not {seed}")
    place = c_array(samples)
    check(lib.bilayer_add_noise(samples.size, dimensions, c_array(snr), snr.size, seed, place))
    return samples


def demap(
    samples: ArrayLike, snr_db: ArrayLike, modulation: str = "bpsk", *, n: int | None = None
) -> Floats:
    """From noisy symbols to (..., n) LLRs. Give `n` if the bits do not fill the last symbol.

    `snr_db` is as for `add_noise`. Under fading, divide each sample by its gain first, and give
    each its own SNR.
    """
    each, kind = _shape_of(modulation)
    given = frames_of(samples, "samples", "ifc", None if n is None else -(-n // each))
    if (given.dtype.kind == "c") != (kind is np.complex64):
        wanted = "complex" if kind is np.complex64 else "real"
        raise TypeError(f"samples of {modulation} must be {wanted}, not {given.dtype}")
    bits = given.shape[-1] * each if n is None else n
    frames = np.ascontiguousarray(given, kind).reshape(math.prod(given.shape[:-1]), given.shape[-1])
    snr, llr = _snr_rows(snr_db, given.shape), np.empty((len(frames), bits), np.float32)
    name = c_text(modulation, "modulation")

    def task(part: slice) -> None:
        arrays = c_array(snr[part]), snr[part].size, c_array(frames[part]), c_array(llr[part])
        check(lib.bilayer_demap(name, len(frames[part]), bits, *arrays))

    in_slices(task, len(frames), bits, 1, None)
    return llr.reshape(*given.shape[:-1], bits)
