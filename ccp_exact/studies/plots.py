"""The picture of a distribution, and that of a table."""

import math
import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from ..errors import InputError
from ..inputs.grid import describe
from ..problem import Problem
from ..rationals import Number, brief
from ..solutions import quantity as ask
from ..solutions.answers import Value, answer_all
from ..solutions.choice import Chooser, Settings
from .pictures import BLUE, GREY, RED, check_target, new_figure, save
from .table import Row

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SAMPLES = 120
_DIGITS = 6
_MAX_LABELLED = 40
_STYLES = ("--", "-.", ":")


def plot(
    problem: Problem,
    path: str | os.PathLike[str] | None = None,
    *,
    quantiles: Iterable[Number] = ("0.5", "0.95"),
    force: bool = False,
) -> "Figure":
    """The pmf and cdf with the mean and `quantiles` marked, as a matplotlib figure; saved if `path` is given."""
    several = isinstance(quantiles, Iterable) and not isinstance(quantiles, str)
    marked = [ask.quantile(q) for q in (quantiles if several else [quantiles])]  # type: ignore[arg-type]
    if path is not None:
        check_target(path)
    figure = new_figure(5.2)
    chooser = Chooser(problem, Settings(_DIGITS, "integral", force=force))
    ends = [ask.quantile(mpq(1, 2000)), ask.quantile(mpq(998, 1000))]
    found = answer_all(chooser, [ask.MEAN, *marked, *ends]).values
    edges = [int(found[quantity].exact) for quantity in (*marked, *ends)]  # type: ignore[arg-type]
    low, high = max(min(edges) - 1, 0), max(edges) + 1
    if high > 10**300 or (high - low) * 10**12 < high:
        raise InputError("the values of T are too large, or too close together for their size, to be drawn")
    draws = sorted({low + (high - low) * i // _SAMPLES for i in range(_SAMPLES + 1)})
    mean = _number(found[ask.MEAN])
    if 4 * (mean - low) < high - low:  # A skewed law can rise to its peak within the first step.
        draws = sorted({*draws, *(low + int((high - low) / _SAMPLES * 0.8**j) for j in range(-5, 25))})
    asked = [ask.probability(kind, m) for m in draws for kind in ("pmf", "cdf")]
    values = [_number(value) for value in answer_all(chooser, asked).values.values()]
    above, below = figure.subplots(2, 1, sharex=True)
    _draw_distribution(
        above, below, [float(m) for m in draws], values[::2], values[1::2], high - low <= _SAMPLES
    )
    lines = [(mean, f"mean {mean:,.6g}" if mean < 1e6 else f"mean {_count(mean)}", RED, "-")]
    for index, quantity in enumerate(marked):
        label = f"{brief(100 * quantity.argument)}% quantile {_count(edges[index])}"
        lines.append((float(edges[index]), label, GREY, _STYLES[index % len(_STYLES)]))
    for x, label, colour, style in lines:
        above.axvline(x, color=colour, linestyle=style, linewidth=1.1)
        below.axvline(x, color=colour, linestyle=style, linewidth=1.1, label=label)
    below.legend(loc="best", framealpha=1, edgecolor="none")
    above.set_title(str(problem), fontsize=10, parse_math=False, pad=14)
    if path is not None:
        save(figure, path)
    return figure


def _count(value: float) -> str:
    return f"{round(value):,}" if value < 1e13 else f"{float(value):.6g}"


def _number(value: Value | mpq) -> float:
    try:
        number = value.enclosure if isinstance(value, Value) else value
        return math.nan if number is None else float(number)
    except OverflowError:
        return math.nan


def _draw_distribution(
    above: Any, below: Any, x: list[float], pmf: list[float], cdf: list[float], every: bool
) -> None:
    if every:
        above.bar(x, pmf, width=0.8, color=BLUE, alpha=0.75)
        below.step(x, cdf, where="post", color=BLUE)
        below.xaxis.get_major_locator().set_params(integer=True)
    else:
        above.plot(x, pmf, color=BLUE)
        above.fill_between(x, pmf, color=BLUE, alpha=0.2, linewidth=0)
        below.plot(x, cdf, color=BLUE)
    above.set(ylabel="$P(T = m)$", ylim=(0, None))
    below.set(ylabel=r"$P(T \leq m)$", xlabel="draws $m$", ylim=(0, 1.03))
    for axes in (above, below):
        _tidy(axes)
        axes.ticklabel_format(scilimits=(-3, 6), useMathText=True)


def _tidy(axes: Any) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", alpha=0.25)


def plot_table(rows: Sequence[Row], expressions: Sequence[str], path: str) -> None:
    """A panel for each expression against the last variable, with a curve for each value of the others."""
    figure = new_figure(1.2 + 2.2 * len(expressions))
    *others, last = rows[0].point
    panels = figure.subplots(len(expressions), 1, sharex=True, squeeze=False)[:, 0]
    for column, (axes, text) in enumerate(zip(panels, expressions, strict=True)):
        curves = defaultdict(list)
        for point, cells in rows:
            cell = cells[column]
            y = _number(cell) if isinstance(cell, Value) else math.nan
            curves[describe({name: point[name] for name in others})].append((_number(point[last]), y))
        for index, (label, pairs) in enumerate(curves.items()):
            axes.plot(
                *zip(*sorted(pairs), strict=True),
                marker="o" if len(pairs) <= 40 else None,
                markersize=3.5,
                linestyle=("-", *_STYLES)[index // 10 % 4],
                label=label,
            )
        xs, ys = zip(*(pair for pairs in curves.values() for pair in pairs), strict=True)
        axes.set(xscale=_scale(xs), yscale=_scale(ys))
        if _scale(xs) == "linear" and all(x.is_integer() for x in xs):
            axes.xaxis.get_major_locator().set_params(integer=True)
        axes.set_ylabel(text, parse_math=False)
        _tidy(axes)
        if column == 0 and 1 < len(curves) <= _MAX_LABELLED:
            figure.legend(loc="outside upper center", ncols=4, frameon=False, fontsize=7, handlelength=4)
        elif column == 0 and len(curves) > 1:
            axes.set_title(
                f"{len(curves)} curves, one for each {', '.join(others)}", fontsize=9, parse_math=False
            )
    panels[-1].set_xlabel(last, parse_math=False)
    save(figure, path)


def _scale(values: Sequence[float]) -> str:
    """Logarithmic where the values spread evenly over decades."""
    finite = sorted(value for value in values if math.isfinite(value))
    wide = (
        finite
        and finite[0] > 0
        and finite[-1] >= 100 * finite[0]
        and finite[-1] >= 8 * finite[(len(finite) - 1) // 2]
    )
    return "log" if wide else "linear"
