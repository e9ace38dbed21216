"""Options that several commands share. A command asks for a bundle by the name of a parameter."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import InputError
from ..inputs.spec import ProblemSpec
from ..limits import DEFAULT_DIGITS
from ..rationals import to_integer
from ..solutions.choice import METHODS, Settings
from ..solvers.markov.solver import ARITHMETICS

if TYPE_CHECKING:
    from ..studies.executors import Workers

Command = Callable[..., None]


def text_option(flags: str, metavar: str, description: str, panel: str | None = None) -> Any:
    return typer.Option(
        *flags.split(), metavar=metavar, help=description, rich_help_panel=panel, show_default=False
    )


def _flag(name: str, description: str) -> Any:
    return typer.Option(name, metavar=" ", help=description, rich_help_panel="Answer")


Json = Annotated[bool, _flag("--json", "Print one JSON object.")]
Force = Annotated[bool, _flag("--force", "Try although the predicted cost is over the limit.")]
Digits = Annotated[
    str, typer.Option("--digits", metavar="D", help="Significant digits.", rich_help_panel="Answer")
]
Axes = Annotated[
    list[str] | None, text_option("--for", "NAME=VALUES", "A variable: n=1..50, m=0..100..10 or t=1,2,5.")
]
Jobs = Annotated[str, typer.Option("--jobs", metavar="N", help="Run the grid in N local processes.")]
Scheduler = Annotated[
    str | None, text_option("--scheduler", "ADDRESS", "Run the grid on a trusted Dask cluster.")
]

_PROBLEM = {
    "n": ("-n", "N", "N equally likely types."),
    "p": ("-p --probabilities", "LIST", "Probabilities that, with --null, sum to 1."),
    "w": ("-w --weights", "LIST", "Relative weights: 1,2,5 or 1..100 or 50@1,50@9; with -n, a formula in i."),
    "null": ("--null", "P", "Probability of a blank."),
    "k": ("-k", "K", "How many types must be complete. Default: all."),
    "t": ("-t", "T", "Copies: one number, or a list with one for each type. Default: 1."),
}
_FILE = {
    "file": ("--file", "PATH", "Weights from CSV, TSV, text, JSON, .xlsx or gzip; - for standard input."),
    "column": ("--column", "COLUMN", "The weights: a name, or a position from 1."),
    "count_column": ("--count-column", "COLUMN", "How many types have the row's weight."),
    "copies_column": ("--copies-column", "COLUMN", "The copies that the row's types need."),
    "group_by": ("--group-by", "A,B", "Add up the rows that agree in these columns."),
    "sheet": ("--sheet", "SHEET", "The sheet of a workbook."),
    "delimiter": ("--delimiter", "CHAR", "One character, or tab, space or none."),
    "decimal": ("--decimal", "CHAR", "The decimal mark: . or ,"),
    "header_line": ("--header-line", "LINE", "The line with the column names; 0 for none."),
    "comments": ("--comments", "skip|keep", "Lines that start with #."),
    "missing": ("--missing", "zero|skip", "Empty or NA weights."),
    "total": ("--total", "skip|keep", "A row that looks like a total."),
}


def _texts(options: dict[str, tuple[str, str, str]], panel: str) -> dict[str, tuple[Any, Any]]:
    return {
        name: (Annotated[str | None, text_option(*parts, panel)], None) for name, parts in options.items()
    }


def _spec(**values: Any) -> ProblemSpec:
    path, reading = values.pop("file"), {name: values.pop(name) for name in _FILE if name != "file"}
    if path is None:
        stray = [_FILE[name][0] for name, value in reading.items() if value is not None]
        if stray:
            raise InputError(f"{stray[0]} needs --file")
        return ProblemSpec(**values)
    from ..inputs.files.options import FileOptions
    from ..inputs.files.reader import read_weights

    reading["group_by"] = () if reading["group_by"] is None else tuple(reading["group_by"].split(","))
    if reading["header_line"] is not None:
        reading["header_line"] = to_integer(reading["header_line"], "--header-line")
    return ProblemSpec(**values, file=read_weights(path, FileOptions(**reading)))


_ANSWER = {
    "digits": (Digits, str(DEFAULT_DIGITS)),
    "exact": (Annotated[bool, _flag("--exact", "The exact fraction in full, however long.")], False),
    "method": (Annotated[str, text_option("--method", "METHOD", f"{', '.join(METHODS)}.", "Answer")], "auto"),
    **_texts({"arithmetic": ("--arithmetic", "KIND", f"For a chain: {', '.join(ARITHMETICS)}.")}, "Answer"),
    "force": (Force, False),
}
_BUNDLES: dict[str, tuple[Callable[..., Any], dict[str, tuple[Any, Any]]]] = {
    "settings": (Settings, _ANSWER),
    "spec": (_spec, _texts(_PROBLEM, "Problem") | _texts(_FILE, "Weight file")),
}


def workers_of(jobs: str, scheduler: str | None) -> "Workers":
    from ..studies.executors import Workers

    if scheduler is not None:
        import logging

        logging.disable(logging.ERROR)  # Dask logs a traceback for each failure that we report in one line.
    return Workers(to_integer(jobs, "--jobs", 1), scheduler)


def with_shared_options(command: Command) -> Command:
    """Replace the parameters `spec` and `settings` by their options, which Typer reads off the signature."""
    own = inspect.signature(command).parameters
    bundles = {name: bundle for name, bundle in _BUNDLES.items() if name in own}

    @wraps(command)
    def run(**values: Any) -> None:
        built = {
            name: build(**{key: values.pop(key) for key in options})
            for name, (build, options) in bundles.items()
        }
        command(**values, **built)

    shared = [
        inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
        for _, options in reversed(bundles.values())
        for key, (annotation, default) in options.items()
    ]
    kept = [p.replace(kind=inspect.Parameter.KEYWORD_ONLY) for name, p in own.items() if name not in bundles]
    run.__signature__ = inspect.Signature(shared + kept)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in shared + kept}
    return run
