"""Codes: encoding, bins and decoding, for whole arrays of frames."""

from __future__ import annotations

import operator
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError, warn
from ._library import (
    Bits,
    Floats,
    bits_of,
    c_array,
    c_text,
    check,
    ffi,
    floats_of,
    frames_of,
    lib,
    text_of,
)
from ._text import to_json
from ._threads import in_slices, on_threads

_FORMS = ("parity", "upper-bits", "upper-syndrome")


@dataclass(frozen=True, eq=False)
class Decoded:
    """What `Code.decode` found. Each array has the leading shape of the LLRs."""

    bits: Bits
    """(..., k): the information bits."""
    words: Bits
    """(..., n): the decisions on the bits that were sent."""
    converged: NDArray[np.bool_]
    """Whether all checks hold. A short code may converge to a wrong word."""
    iterations: NDArray[np.uint32]
    bit_llr: Floats | None = None
    """(..., k), with `soft=True`."""
    word_llr: Floats | None = None
    """(..., n), with `soft=True`. Subtract the input to get extrinsic values."""


def _make_code(function: Callable[..., int], *arguments: Any) -> Any:
    made = []

    def task(_: int) -> None:
        place = ffi.new("bilayer_code **")
        check(function(*arguments, place))
        made.append(ffi.gc(place[0], lib.bilayer_code_free))

    on_threads(task, 1, 1)  # building a long code takes seconds
    return made[0]


def _sparse_rows(matrix: Any) -> tuple[int, int, Any, Any]:
    """The arguments of bilayer_code_from_matrix."""
    sparse = hasattr(matrix, "tocsr")
    matrix = matrix.tocsr(copy=True) if sparse else np.asarray(matrix)
    if matrix.dtype.kind not in "biuf":
        raise TypeError(f"a code is a name, a path or a matrix of 0s and 1s, not {matrix.dtype}")
    if matrix.ndim != 2:
        raise InputError(f"a parity-check matrix has two axes, not the shape {matrix.shape}")
    if sparse:
        matrix.sum_duplicates()
    bits_of(matrix.data if sparse else matrix, "a parity-check matrix", None)
    rows, ones = matrix.nonzero()
    starts = np.searchsorted(rows, np.arange(matrix.shape[0] + 1))
    height, width = matrix.shape
    return height, width, c_array(starts.astype(np.uint32)), c_array(ones.astype(np.uint32))


def _c_keys(keys: Mapping[str, Any]) -> Any:
    given = {key: value for key, value in keys.items() if value is not None}
    return c_text(to_json(given), "keys")


class Code:
    """An LDPC code whose words of `n` bits carry `k` bits. It adds no CRC and no outer code.

    `source` is a built-in ensemble such as "A", the path of an ensemble, matrix or code file, or a
    NumPy or SciPy parity-check matrix. `keys` are those of a code in a topology, such as `length`,
    `seed`, `lifting`, `punctured` and `extra_parity`. `cache=True` keeps a built code on disk.

    A code never changes. Threads may share it, and it can be pickled.
    """

    def __init__(self, source: Any = None, *, cache: bool = False, **keys: Any) -> None:
        if source is None or isinstance(source, str | os.PathLike):
            name = c_text(None if source is None else os.fspath(source), "the code's name")
            flags = lib.BILAYER_USE_CACHE if cache else 0
            self._adopt(_make_code(lib.bilayer_code_open, name, _c_keys(keys), flags))
            for notice in self._texts(lib.bilayer_code_notice):
                warn(notice)
        else:
            matrix = _sparse_rows(source)
            self._adopt(_make_code(lib.bilayer_code_from_matrix, *matrix, _c_keys(keys)))

    @classmethod
    def nr(cls, k: int, n: int, *, base_graph: int | None = None, rv: int | None = None) -> Code:
        """One code block of 5G NR (3GPP TS 38.212), with rate matching to n bits."""
        return cls(standard="nr", information_bits=k, length=n, base_graph=base_graph, rv=rv)

    @classmethod
    def wifi(cls, n: int, rate: str | float | Fraction) -> Code:
        """A code of IEEE 802.11n, such as `Code.wifi(648, "5/6")`."""
        return cls(standard="wifi", length=n, rate=rate)

    def _adopt(self, handle: Any) -> None:
        self._handle = handle
        self._idle_codecs: dict[str, list[Any]] = {}

    def _texts(self, function: Any) -> tuple[str, ...]:
        texts: list[str] = []
        while text := function(self._handle, len(texts)):
            texts.append(text_of(text))
        return tuple(texts)

    def __getstate__(self) -> bytes:
        size = ffi.new("size_t *")
        check(lib.bilayer_code_export(self._handle, ffi.NULL, size))
        contents = ffi.new("char[]", size[0])
        check(lib.bilayer_code_export(self._handle, contents, size))
        return bytes(ffi.buffer(contents))

    def __setstate__(self, contents: bytes) -> None:
        self._adopt(_make_code(lib.bilayer_code_import, contents, len(contents)))

    def __repr__(self) -> str:
        return f"<bilayer.Code: k={self.k}, n={self.n}, layers={self.layers}>"

    @property
    def k(self) -> int:
        return int(lib.bilayer_code_k(self._handle))

    @property
    def n(self) -> int:
        return int(lib.bilayer_code_n(self._handle))

    @property
    def rate(self) -> float:
        return self.k / self.n

    @property
    def layers(self) -> tuple[str, ...]:
        """The names that `bin` takes."""
        return self._texts(lib.bilayer_code_layer)

    @property
    def fingerprint(self) -> str:
        """As in a run's summary."""
        return text_of(lib.bilayer_code_fingerprint(self._handle))

    def matrix(self) -> Any:
        """The parity-check matrix as a SciPy array, with the columns of unsent bits too."""
        from scipy.sparse import csr_array

        shape = lib.bilayer_code_rows(self._handle), lib.bilayer_code_columns(self._handle)
        starts = np.empty(shape[0] + 1, np.uint32)
        ones = np.empty(lib.bilayer_code_ones(self._handle), np.uint32)
        check(lib.bilayer_code_matrix(self._handle, c_array(starts), c_array(ones)))
        return csr_array((np.ones(len(ones), np.uint8), ones, starts), shape)

    @contextmanager
    def _codec(self, algorithm: str = "sum-product") -> Iterator[Any]:
        """Lends a codec to this thread. After an error it is dropped."""
        idle = self._idle_codecs.setdefault(algorithm, [])
        try:
            codec = idle.pop()
        except IndexError:
            place = ffi.new("bilayer_codec **")
            check(lib.bilayer_codec_create(self._handle, c_text(algorithm, "algorithm"), place))
            codec = ffi.gc(place[0], lib.bilayer_codec_free)
        yield codec
        idle.append(codec)

    def _transform(
        self, function: Any, names: tuple[Any, ...], given: Bits, size: int, threads: int | None
    ) -> Bits:
        """Calls a function of the library that makes `size` bits from each frame."""
        frames = given.reshape(-1, given.shape[-1])
        made = np.empty((len(frames), size), np.uint8)

        def task(part: slice) -> None:
            arrays = c_array(frames[part]), c_array(made[part])
            with self._codec() as codec:
                check(function(codec, *names, len(frames[part]), *arrays))

        in_slices(task, len(frames), self.n, 1, threads)
        return made.reshape(*given.shape[:-1], size)

    def encode(self, bits: ArrayLike, *, threads: int | None = None) -> Bits:
        """From (..., k) bits to (..., n)."""
        given = bits_of(bits, "bits", self.k)
        return self._transform(lib.bilayer_encode, (), given, self.n, threads)

    def syndrome(self, words: ArrayLike, *, threads: int | None = None) -> Bits:
        """The check sums of any (..., n) bits. They are all 0 for a code word."""
        given, size = bits_of(words, "words", self.n), lib.bilayer_code_rows(self._handle)
        return self._transform(lib.bilayer_syndrome, (), given, size, threads)

    def bin_size(self, layer: str, form: str | None = None) -> int:
        """The number of bits that `bin` makes of a word."""
        size = ffi.new("size_t *")
        names = c_text(layer, "layer"), c_text(form, "form")
        check(lib.bilayer_bin_size(self._handle, *names, size))
        return int(size[0])

    def bin(
        self, words: ArrayLike, layer: str, form: str | None = None, *, threads: int | None = None
    ) -> Bits:
        """What a relay forwards of (..., n) words. `form` is as a relay's `forward`:
        "parity", "upper-bits" or "upper-syndrome".
        """
        given, size = bits_of(words, "words", self.n), self.bin_size(layer, form)
        names = c_text(layer, "layer"), c_text(form, "form")
        return self._transform(lib.bilayer_make_bins, names, given, size, threads)

    def _form_of(self, layer: str, size: int) -> str | None:
        """The forms of a layer differ in size."""
        for form in _FORMS:
            try:
                if self.bin_size(layer, form) == size:
                    return form
            except InputError:
                continue
        return None

    def decode(
        self,
        llr: ArrayLike,
        *,
        iterations: int = 200,
        algorithm: str = "sum-product",
        bins: Mapping[str, ArrayLike] | None = None,
        syndrome: ArrayLike | None = None,
        soft: bool = False,
        threads: int | None = None,
    ) -> Decoded:
        """Decodes (..., n) values of log(P(0) / P(1)). An infinite one is a certain bit.

        A frame ends when its checks hold, or after `iterations`. `algorithm` is "sum-product" or
        "min-sum", which are layered, or "reference", which is exact and floods. `bins` maps layers
        to what `bin` made. With `syndrome`, the decoder seeks a word that has these check sums.
        `soft` adds LLRs to the result. By default it uses all cores.
        """
        given = frames_of(llr, "llr", "if", self.n)
        shape, frames = given.shape[:-1], given.reshape(-1, self.n)
        if not 1 <= operator.index(iterations) < 2**32:
            raise InputError(f"iterations must be from 1 to 100000, not {iterations}")
        if not isinstance(bins, Mapping | None):
            raise TypeError("bins must be a dict, such as {'upper': code.bin(words, 'upper')}")

        def beside(values: ArrayLike, name: str, size: int) -> Bits:
            array = bits_of(values, name, size)
            if array.shape[:-1] != shape:
                raise InputError(f"{name} must have the shape {(*shape, size)}, not {array.shape}")
            return array.reshape(-1, size)

        known = []
        for layer, values in (bins or {}).items():
            name = f"bins[{layer!r}]"
            form = self._form_of(layer, frames_of(values, name, "biuf", None).shape[-1])
            array = beside(values, name, self.bin_size(layer, form))
            known.append((c_text(layer, "layer"), c_text(form, "form"), array))
        arrays: dict[str, NDArray[Any]] = {
            "bits": np.empty((len(frames), self.k), np.uint8),
            "words": np.empty((len(frames), self.n), np.uint8),
            "converged": np.empty(len(frames), np.bool_),
            "iterations": np.empty(len(frames), np.uint32),
        }
        if soft:
            arrays["bit_llr"] = np.empty((len(frames), self.k), np.float32)
            arrays["word_llr"] = np.empty((len(frames), self.n), np.float32)
        result = Decoded(**{name: a.reshape(shape + a.shape[1:]) for name, a in arrays.items()})
        if syndrome is not None:
            arrays["syndromes"] = beside(syndrome, "syndrome", lib.bilayer_code_rows(self._handle))

        def task(part: slice) -> None:
            # A C struct keeps nothing alive, so all that it points to has a name here.
            fields = {name: c_array(array[part]) for name, array in arrays.items()}
            fields["llr"] = c_array(floats_of(frames[part]))
            entries = [(layer, form, c_array(array[part])) for layer, form, array in known]
            fields["bins"] = ffi.new("bilayer_bins[]", entries)
            counts = {"frames": len(frames[part]), "bin_count": len(entries)}
            batch = ffi.new("bilayer_batch *", {**fields, **counts, "max_iterations": iterations})
            with self._codec(algorithm) as codec:
                check(lib.bilayer_decode(codec, batch))

        in_slices(task, len(frames), self.n, iterations, threads)
        return result
