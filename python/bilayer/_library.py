"""libbilayer, declared by its own header. cffi releases the GIL during each call."""

import re
from typing import Any

import cffi
import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native_files
from ._errors import Error, InputError

Bits = NDArray[np.uint8]
Floats = NDArray[np.float32]


def _declarations() -> str:
    with open(_native_files.HEADER, encoding="utf-8") as header:
        text = re.sub(r"#ifdef __cplusplus.*?#endif", "", header.read(), flags=re.DOTALL)
    return re.sub(r"^#.*", "", text, flags=re.MULTILINE)


ffi: Any = cffi.FFI()
ffi.cdef(_declarations())
lib: Any = ffi.dlopen(_native_files.LIBRARY)


def text_of(pointer: Any) -> str:
    return str(ffi.string(pointer).decode(errors="replace"))


__version__ = text_of(lib.bilayer_version())


def check(status: int) -> None:
    """Call it on the thread that got the status."""
    if status != lib.BILAYER_OK:
        kinds = {lib.BILAYER_BAD_INPUT: InputError, lib.BILAYER_OUT_OF_MEMORY: MemoryError}
        raise kinds.get(status, Error)(text_of(lib.bilayer_error()))


def c_text(text: str | None, name: str) -> Any:
    if text is None:
        return ffi.NULL
    if not isinstance(text, str):
        raise TypeError(f"{name} must be a str, not {type(text).__name__}")
    if "\0" in text:
        raise InputError(f"{name} has a NUL character")
    return ffi.new("char[]", text.encode(errors="surrogateescape"))


def c_array(array: NDArray[Any] | None) -> Any:
    """A view of a C-contiguous array, which it keeps alive."""
    if array is None:
        return ffi.NULL
    kind = {"B": "uint8_t", "?": "uint8_t", "I": "uint32_t", "f": "float", "F": "float"}
    return ffi.from_buffer(f"{kind[array.dtype.char]}[]", array)


def frames_of(values: ArrayLike, name: str, kinds: str, size: int | None) -> NDArray[Any]:
    """Checks the type against NumPy's letters for `kinds`, and the length of the last axis."""
    array = np.asarray(values)
    if array.dtype.kind not in kinds:
        wanted = "0s and 1s" if "b" in kinds else "numbers" if "c" in kinds else "real numbers"
        raise TypeError(f"{name} must hold {wanted}, not {array.dtype}")
    if array.ndim == 0 or size not in (None, array.shape[-1]):
        raise InputError(f"{name} must have the shape (..., {size or 'n'}), not {array.shape}")
    return array


def bits_of(values: ArrayLike, name: str, size: int | None) -> Bits:
    array = frames_of(values, name, "biuf", size)
    if array.dtype.kind == "f":
        good = bool(((array == 0) | (array == 1)).all())
    else:
        good = not array.size or (array.min() >= 0 and array.max() <= 1)
    if not good:
        raise InputError(f"{name} must hold only 0s and 1s")
    return np.ascontiguousarray(array, np.uint8)


def floats_of(array: NDArray[Any]) -> Floats:
    with np.errstate(over="ignore"):  # a huge LLR is as good as certain
        return np.ascontiguousarray(array, np.float32)
