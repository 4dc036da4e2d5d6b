"""Figures for a paper. `bilayer report` works out each point, interval and limit for them."""

from __future__ import annotations

import math
import os
import re
import tempfile
from collections.abc import Iterable, Mapping
from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ._command import ask
from ._errors import InputError
from ._results import Results
from ._text import operand, options

Source = Results | str | os.PathLike[str]

IEEE_STYLE: dict[Any, Any] = {
    "figure.figsize": (3.5, 2.9),  # one column, in inches
    "figure.dpi": 150,
    "figure.constrained_layout.use": True,
    "font.family": "STIXGeneral",  # like Times, and part of Matplotlib
    "mathtext.fontset": "stix",
    "font.size": 8,
    "legend.fontsize": 7,
    "axes.linewidth": 0.6,
    "lines.linewidth": 0.9,
    "lines.markersize": 3.5,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "pdf.fonttype": 42,  # IEEE refuses Matplotlib's default, Type 3 fonts
    "ps.fonttype": 42,
}
"""Matplotlib settings for one column of an IEEE paper."""

# In greyscale, the marker tells the curve and the dashes tell the kind of line.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#8a7d00", "#000000")
_MARKERS = ("o", "s", "D", "^", "P", "X", "p")
_DASHES = ("-", (0, (5, 2.5)), (0, (6, 1.5, 1, 1.5)), (0, (1, 1.6)), (0, (2.5, 1.2)))
_SHARED = "#555555"


class _PaperFigure(Figure):
    """Keeps the style for what Matplotlib reads only when it draws: ticks, and the font format."""

    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        with mpl.rc_context(IEEE_STYLE):
            super().savefig(*arguments, **keywords)


def _literal(text: str) -> str:
    """A folder's name may have dollar signs, which would start a formula."""
    return text.replace("$", r"\$")


def _look(series: Mapping[str, Any]) -> dict[str, Any]:
    style = series["style"]
    return {
        "color": _SHARED if style is None else _COLOURS[style % len(_COLOURS)],
        "linestyle": _DASHES[series["line"] % len(_DASHES)],
        "marker": "" if style is None else _MARKERS[style % len(_MARKERS)],
    }


def _draw_measured(axes: Axes, series: Mapping[str, Any], log: bool) -> bool:
    """Returns whether it drew an upper bound."""
    x, y, low, high = np.array(series["points"], float).T
    look = _look(series) if series["markers"] else {**_look(series), "marker": ""}
    unseen = (y == 0) & log
    y = np.where(unseen, np.nan, y)
    axes.plot(x, y, **look, label=series["curve"], zorder=3)
    if (known := np.isfinite(y + low + high)).any():
        spread = np.maximum([y - low, high - y], 0)[:, known]
        axes.errorbar(
            x[known],
            y[known],
            spread,
            fmt="none",
            ecolor=look["color"],
            elinewidth=0.6,
            capsize=1.5,
        )
    if (bounded := unseen & (high > 0)).any():
        axes.plot(x[bounded], high[bounded], "v", color=look["color"], mfc="white", zorder=3)
    return bool(bounded.any())


def _draw_reference(axes: Axes, series: Mapping[str, Any], log: bool) -> None:
    """An open marker ties the line to its curve."""
    x, y, _, _ = np.array(series["points"], float).T
    look = {**_look(series), "mfc": "white", "mew": 0.6, "ms": 3, "label": series["kind"]}
    if series["vertical"]:
        axes.plot(
            [x[0]] * 3, [0, 0.5, 1], **look, markevery=[1], transform=axes.get_xaxis_transform()
        )
    else:
        shown = np.where((y <= 0) & log, np.nan, y)
        axes.plot(x, shown, **look, markevery=max(1, len(x) // 4))


def _describe(kind: str, alike: list[Mapping[str, Any]], axes: Axes) -> tuple[Line2D, str]:
    """One entry of the legend stands for all lines of a kind."""
    low, high = axes.get_xlim()
    places = [series["points"][0][0] for series in alike if series["vertical"]]
    named = [x for x in places if len(places) == 1 or not low <= x <= high]
    if named:
        values = ", ".join(f"{x:.2f}".replace("-", "−") for x in named)
        outside = "" if low <= named[0] <= high else ", off the axis"
        kind = f"{kind} ({values} dB{outside})"
    look = _look(alike[0] if len(alike) == 1 else {**alike[0], "style": None})
    return Line2D([], [], **{**look, "marker": ""}), kind


def _draw(axes: Axes, figure: Mapping[str, Any], theory: bool, escape: bool) -> None:
    x, y = figure["x"], figure["y"]
    axes.set(xscale="log" if x["log"] else "linear", yscale="log" if y["log"] else "linear")
    axes.set(xlim=x["range"], ylim=y["range"], ylabel=_literal(y["title"]))
    axes.set_xlabel(re.sub(r"\bE([bs])/N0", r"$E_\1/N_0$", _literal(x["title"])))
    axes.grid(which="major", color="#cccccc", linewidth=0.4)
    axes.grid(which="minor", color="#ececec", linewidth=0.3)
    entries: list[tuple[Line2D, str]] = []
    kinds: dict[str, list[Mapping[str, Any]]] = {}
    bounded = False
    for series in figure["series"]:
        if series["kind"] == "measured":
            first = len(axes.lines)
            bounded |= _draw_measured(axes, series, y["log"])
            entries.append(
                (axes.lines[first], _literal(series["curve"]) if escape else series["curve"])
            )
        elif theory or not y["log"]:  # on a linear axis it is a further measurement
            _draw_reference(axes, series, y["log"])
            kinds.setdefault(series["kind"], []).append(series)
    entries += [_describe(kind, alike, axes) for kind, alike in kinds.items()]
    if bounded:
        bound = Line2D([], [], linestyle="", marker="v", color=_SHARED, mfc="white")
        entries.append((bound, "No error seen: upper bound"))
    # An underscore in front would hide the entry.
    labels = [f" {label}" if label.startswith("_") else label for _, label in entries]
    axes.legend([line for line, _ in entries], labels, handlelength=2.6, labelspacing=0.25)


def _range(ends: tuple[float, float] | None) -> str | None:
    return None if ends is None else "{}:{}".format(*map(float, ends))


def plot(
    results: Source | Iterable[Source] | Mapping[str, Source],
    y: str = "outage",
    *,
    x: str | None = None,
    unit: str | None = None,
    xlim: tuple[float, float] | None = None,
    ylim: tuple[float, float] | None = None,
    node: str | None = None,
    theory: bool = True,
    style: str | None = "ieee",
    ax: Axes | None = None,
) -> Axes:
    """Draws curves with their 95% intervals, and the theory beside each.

    `results` is a Sweep, a Run or a folder; or a list of them; or a dict from labels to them.
    `y` is "outage", "fer", "ber", "iterations", "goodput", "latency-percentiles", "latency" or
    "history". `x` picks the key of a grid that goes on the axis. `unit` is "snr", "ebn0" or "esn0".
    `node` picks whose FER and BER to show. `style` is "ieee" for one column of a paper, or None for
    your own Matplotlib settings, which also hold when you bring `ax`.
    """
    if style not in ("ieee", None):
        raise InputError(f"style is 'ieee' or None, not {style!r}")
    if isinstance(results, Mapping):
        labels, sources = list(map(str, results)), list(results.values())
    else:
        sources = [results] if isinstance(results, Results | str | os.PathLike) else list(results)
        labels = [
            each.label if isinstance(each, Results) else os.path.basename(os.path.abspath(each))
            for each in sources
        ]
    if not sources:
        raise InputError("there is nothing to plot; give a Sweep, a Run or a folder")
    words = [operand(each.folder if isinstance(each, Results) else each) for each in sources]
    words += [f"--label={label}" for label in labels]
    words += options(x=x, x_unit=unit, x_range=_range(xlim), node=node)
    with tempfile.TemporaryDirectory(prefix="bilayer-") as folder:
        figures = {
            each["name"]: each for each in ask("report", *words, f"--out={folder}")["figures"]
        }
    if f"{y}-2" in figures:
        raise InputError("these results vary different keys; for SNRs, give a unit such as 'ebn0'")
    if y not in figures:
        raise InputError(f"these results have no {y!r} to plot; they have: {', '.join(figures)}")
    figure = figures[y]
    low, high = figure["y"]["range"]
    if figure["y"]["log"] and math.isclose(high, 1):
        high = 1.25  # leaves room for the markers of points at 1
    figure["y"]["range"] = ylim or (low, high)
    figure["x"]["range"] = xlim or figure["x"]["range"]
    styled = ax is None and style == "ieee"
    with mpl.rc_context(IEEE_STYLE if styled else {}):
        axes = ax or plt.figure(FigureClass=_PaperFigure if styled else Figure).add_subplot()
        _draw(axes, figure, theory, escape=not isinstance(results, Mapping))
    return axes
