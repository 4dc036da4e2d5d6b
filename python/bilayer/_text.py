"""Python values as the text that the programs and the library read."""

import json
import os
from collections.abc import Iterable, Mapping
from typing import Any


def _plain(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "tolist"):  # NumPy's arrays and numbers
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return list(value)
    if hasattr(value, "denominator"):
        return str(value)
    raise TypeError(f"a topology cannot hold a {type(value).__name__}: {value!r}")


def to_json(value: Any) -> str:
    return json.dumps(value, default=_plain, ensure_ascii=False)


def to_word(value: Any) -> str:
    """As after KEY= on a command line, where a text needs no quotes."""
    text = to_json(value)
    return str(json.loads(text)) if text.startswith('"') else text


def assignments(settings: Mapping[str, Any]) -> list[str]:
    if not isinstance(settings, Mapping):
        raise TypeError(f"give keys as a dict, such as {{'seed': 2}}, not {settings!r}")
    return [f"{key}={to_word(value)}" for key, value in settings.items()]


def options(**values: Any) -> list[str]:
    """x_unit="snr" becomes --x-unit=snr, and rare=True --rare. None and False are left out."""
    return [
        f"--{name.replace('_', '-')}" + ("" if value is True else f"={to_word(value)}")
        for name, value in values.items()
        if value is not None and value is not False
    ]


def operand(path: "str | os.PathLike[str]") -> str:
    """A name that cannot be taken for an option."""
    text = os.fspath(path)
    return f"./{text}" if text.startswith("-") else text
